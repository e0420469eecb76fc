/**
 * Debian's source packages. apt runs with lists of its own, made from the machine's repositories,
 * so this needs neither root nor `deb-src` lines, and changes nothing in the system.
 */
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import { isFile, namesIn, readText, withTemporaryFolder, writeAtomically } from "../run/files.js";
import { describeFailure, findProgram, run } from "../run/process.js";

const APT_CONFIGURATION = "/etc/apt";

export function hasDebianTools(env: NodeJS.ProcessEnv): boolean {
  return ["apt-get", "dpkg-source"].every((program) => findProgram(program, env) !== null);
}

/** `1:1.2.13.dfsg-1` is upstream's `1.2.13`. */
export function upstreamVersion(debianVersion: string): string {
  return debianVersion.replace(/^\d+:|-[^-]*$/g, "").replace(/[+.~](?:dfsg|ds).*/, "");
}

/** The distribution's own repositories in one of apt's source files, as source repositories. */
export function asSourceRepositories(text: string): string {
  const isDistribution = (entry: string): boolean => /\bmain\b/.test(entry) && DISTRIBUTION.test(entry);
  if (!/^Types:/m.test(text)) {
    const lines = text.split("\n").filter((line) => /^deb\s/.test(line) && isDistribution(line));
    return lines.map((line) => `${line.replace("deb", "deb-src")}\n`).join("");
  }
  const stanzas = text.split(/\n\s*\n/).filter((stanza) => isDistribution(stanza.replace(/^#.*/gm, "")));
  return stanzas.map((stanza) => `${stanza.replace(/^Types:.*/m, "Types: deb-src")}\n\n`).join("");
}

/** Third parties' repositories hold no such sources. */
const DISTRIBUTION = /\/(?:debian|ubuntu)(?:-\w+)?(?:\.list|\/)?\s/;

export class DebianArchive {
  private isUpdated = false;

  constructor(
    private readonly folder: string,
    private readonly env: NodeJS.ProcessEnv,
  ) {}

  /** The versions on offer. */
  async versionsOf(name: string): Promise<string[]> {
    const listing = await this.apt("apt-cache", ["showsrc", "--only-source", "--", name], this.folder);
    return [...listing.matchAll(/^Version: (.*)/gm)].map((match) => match[1]);
  }

  /** Unpacks upstream's code, without Debian's patches, as `destination`. */
  async fetch(name: string, version: string, destination: string): Promise<void> {
    await withTemporaryFolder(async (scratch) => {
      const request = ["source", "--download-only", "--only-source", "--", `${name}=${version}`];
      await this.apt("apt-get", request, scratch);
      const description = namesIn(scratch).find((file) => file.endsWith(".dsc")) ?? "";
      const unpacking = ["dpkg-source", "--skip-patches", "--no-copy", "-x", description, destination];
      await this.execute(unpacking, scratch);
    });
  }

  private async apt(program: string, args: readonly string[], cwd: string): Promise<string> {
    const options = [
      "Dir::Etc::sourcelist=/dev/null",
      `Dir::Etc::sourceparts=${join(this.folder, "sources")}`,
      `Dir::State::lists=${join(this.folder, "lists")}`,
      `Dir::Cache=${join(this.folder, "cache")}`,
    ].flatMap((option) => ["-o", option]);
    if (!this.isUpdated) {
      this.writeSources();
      await this.execute(["apt-get", ...options, "update"], this.folder);
      this.isUpdated = true;
    }
    return this.execute([program, ...options, ...args], cwd);
  }

  private writeSources(): void {
    for (const part of ["sources", "lists/partial", "cache"])
      mkdirSync(join(this.folder, part), { recursive: true });
    const parts = namesIn(join(APT_CONFIGURATION, "sources.list.d")).map((name) => `sources.list.d/${name}`);
    for (const name of ["sources.list", ...parts]) {
      const path = join(APT_CONFIGURATION, name);
      if (!isFile(path) || !/\.(?:list|sources)$/.test(name)) continue;
      writeAtomically(
        join(this.folder, "sources", name.replace("/", "-")),
        asSourceRepositories(readText(path)),
      );
    }
  }

  private async execute(command: readonly string[], cwd: string): Promise<string> {
    const result = await run(command, { cwd, env: this.env });
    if (result.failure === null) return result.stdout.toString();
    // apt's first error has the cause, and its last only a summary.
    const cause = /^E: .*/m.exec(result.stderr)?.[0] ?? result.stderr;
    throw new ConfigurationError(describeFailure(command[0], { ...result, stderr: cause }));
  }
}
