/** Finds the outside programs that tests need. A missing one skips the test by name, or fails it in CI. */
import { spawnSync } from "node:child_process";
import { describe, it } from "vitest";

export interface Tool {
  /** A command that succeeds if the tool is there. */
  readonly probe: readonly string[];
  /** The Debian packages that bring it. */
  readonly packages: string;
}

export function command(name: string, packages: string): Tool {
  return { probe: [name, "--version"], packages };
}

export const GCC = command("gcc", "gcc libc6-dev");
export const CLANG = command("clang", "clang");

const probed = new Map<string, boolean>();

function isPresent({ probe }: Tool): boolean {
  const key = probe.join(" ");
  if (!probed.has(key))
    probed.set(key, spawnSync(probe[0], probe.slice(1), { stdio: "ignore" }).status === 0);
  return probed.get(key) === true;
}

/** `describe`, for a suite that needs outside programs. */
export function describeWith(tools: readonly Tool[], name: string, body: () => void): void {
  const missing = tools.filter((tool) => !isPresent(tool));
  if (missing.length === 0) {
    describe(name, body);
    return;
  }
  const advice = `${name}: needs "apt-get install ${missing.map((tool) => tool.packages).join(" ")}"`;
  if (process.env.DEFIB_REQUIRE_TOOLCHAINS) {
    it(advice, () => Promise.reject(new Error(advice)));
  } else {
    console.warn(`skipped ${advice}`);
    it.skip(advice, () => {});
  }
}
