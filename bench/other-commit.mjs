// Builds another commit of this repository, to measure it beside the current build.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fail } from "./roundtrip/commands.mjs";

function outputOf([file, ...args], cwd) {
  try {
    return execFileSync(file, args, { cwd, encoding: "utf8", stdio: "pipe" }).trim();
  } catch ({ stdout, stderr, message }) {
    return fail(`${file} ${args.join(" ")} failed: ${`${stdout ?? ""}${stderr ?? ""}`.trim() || message}`);
  }
}

/** Returns the commit's short name, and its `dist` in a worktree that is removed on exit. */
export function buildCommit(commit) {
  const name = outputOf([
    "git",
    "rev-parse",
    "--short",
    "--verify",
    "--end-of-options",
    `${commit}^{commit}`,
  ]);
  const folder = mkdtempSync(join(tmpdir(), "defib-commit-"));
  outputOf(["git", "worktree", "add", "--detach", folder, name]);
  process.on("exit", () => {
    // Without the link, nothing that removes the worktree can reach this checkout's packages.
    rmSync(join(folder, "node_modules"), { recursive: true, force: true });
    outputOf(["git", "worktree", "remove", "--force", folder]);
  });
  for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(130));
  const lockOf = (root) => readFileSync(join(root, "package-lock.json"), "utf8");
  if (lockOf(folder) === lockOf(".")) symlinkSync(realpathSync("node_modules"), join(folder, "node_modules"));
  else outputOf(["npm", "ci", "--ignore-scripts"], folder);
  outputOf(["npm", "run", "build"], folder);
  return { name, build: join(folder, "dist") };
}
