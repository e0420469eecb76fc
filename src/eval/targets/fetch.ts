/** Brings a target's sources into its build folder. The origin itself is only ever read. */
import { cpSync, existsSync, mkdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigurationError, InvalidArgumentError } from "../../support/errors.js";
import { isStageOutput } from "../layout.js";
import { digest, digestFiles, filesBelow, isFile, namesIn, remove } from "../run/files.js";
import { describeFailure, run } from "../run/process.js";
import type { Settings } from "../settings.js";
import { unpack } from "./archive.js";
import { DebianArchive, hasDebianTools, upstreamVersion } from "./debian.js";
import type { Build, Target } from "./target.js";

const COPY = { recursive: true, preserveTimestamps: true, verbatimSymlinks: true };

export class Fetcher {
  /** Each download is kept, and copied to every level that needs it. */
  private readonly downloads: string;
  private readonly debian: DebianArchive;

  constructor(private readonly settings: Settings) {
    this.downloads = join(settings.directory, "results", ".downloads");
    this.debian = new DebianArchive(join(this.downloads, "apt"), settings.env);
  }

  /** Changes whenever the sources to be fetched do. */
  keyOf(build: Build): string {
    const { sourceRemote, remoteType, version, debianSource } = build.target;
    const path = remoteType === "git" ? null : this.localPath(build);
    const files = path === null ? [] : isFile(path) ? [path] : filesBelow(path, isNotSource);
    return digest(
      JSON.stringify([sourceRemote, remoteType, version, debianSource, files]),
      digestFiles(files),
    );
  }

  async fetch(build: Build): Promise<void> {
    const { target, root } = build;
    if (target.remoteType === "local") {
      const origin = this.localPath(build);
      if (origin === null)
        throw new ConfigurationError(`${target.file}: ${target.sourceRemote} does not exist`);
      const filter = (path: string): boolean => path === origin || !isNotSource(basename(path));
      for (const name of namesIn(origin)) cpSync(join(origin, name), join(root, name), { ...COPY, filter });
      return;
    }
    const download = join(this.downloads, digest(this.keyOf(build), this.settings.origin));
    if (!existsSync(download)) {
      const partial = `${download}.partial`;
      remove(partial);
      mkdirSync(partial, { recursive: true });
      await this.download(build, partial);
      renameSync(partial, download);
    }
    const tree = soleFolderIn(download) ?? download;
    // With a package_dir of `repository/part`, the download may be the whole repository.
    const isWhole = target.packageDir.includes(sep) && existsSync(join(tree, basename(root)));
    cpSync(tree, isWhole ? dirname(root) : root, COPY);
  }

  private async download(build: Build, folder: string): Promise<void> {
    const { target } = build;
    const { sourceRemote, remoteType, debianSource } = target;
    const debianVersion = await this.debianVersionFor(target);
    if (debianSource !== undefined && debianVersion !== null) {
      this.settings.onMessage(`${target.name}: fetching Debian's source of ${debianSource} ${debianVersion}`);
      return this.debian.fetch(debianSource, debianVersion, join(folder, "source"));
    }
    if (sourceRemote === undefined || remoteType === undefined)
      throw new InvalidArgumentError(`${target.file}: download = true needs source_remote and remote_type`);
    this.settings.onMessage(`${target.name}: fetching ${sourceRemote}`);
    const local = this.localPath(build);
    if (remoteType === "git")
      return this.clone(local ?? sourceRemote, target.version, join(folder, "source"));
    const archive = local ?? `${folder}.archive`;
    if (local === null) writeFileSync(archive, await downloadBytes(sourceRemote));
    await unpack(remoteType === "zip" ? "zip" : "tar", archive, folder, this.settings.env);
    if (local === null) remove(archive);
  }

  /** Null where upstream is to be used. `auto` takes Debian's source only if it is the version asked for. */
  private async debianVersionFor({ debianSource, remoteType, version }: Target): Promise<string | null> {
    const { origin, env } = this.settings;
    const isRequired = remoteType === "debian" || origin === "debian";
    if (debianSource === undefined || (origin === "upstream" && !isRequired)) return null;
    if (!hasDebianTools(env)) {
      if (!isRequired) return null;
      throw new ConfigurationError("Debian's sources need apt-get and dpkg-source: apt-get install dpkg-dev");
    }
    const offered = await this.debian.versionsOf(debianSource).catch((error: unknown) => {
      if (isRequired) throw error;
      return [];
    });
    const wanted = version?.replace(/^\D*/, "");
    const exact = offered.find((candidate) => candidate === version || upstreamVersion(candidate) === wanted);
    if (isRequired && offered.length === 0)
      throw new ConfigurationError(`apt knows no source package "${debianSource}"; try --origin upstream`);
    return exact ?? (isRequired ? offered[0] : null);
  }

  private async clone(remote: string, version: string | undefined, folder: string): Promise<void> {
    const env = { ...this.settings.env, GIT_TERMINAL_PROMPT: "0" };
    const commands = [["git", "clone", "--quiet", "--", remote, folder]];
    if (version !== undefined) commands.push(["git", "-C", folder, "checkout", "--quiet", version, "--"]);
    for (const command of commands) {
      const result = await run(command, { env });
      if (result.failure !== null)
        throw new ConfigurationError(`cannot fetch ${remote}: ${describeFailure("git", result)}`);
    }
  }

  /** A relative path starts at `results/<level>/`, or else at the folder of the target's file. */
  private localPath({ target, level }: Build): string | null {
    const remote = target.sourceRemote;
    if (remote === undefined || target.remoteType === "debian") return null;
    const path = remote.startsWith("file://") ? fileURLToPath(remote) : remote;
    const bases = [join(this.settings.directory, "results", level), dirname(target.file)];
    return bases.map((base) => resolve(base, path)).find(existsSync) ?? null;
  }
}

function isNotSource(name: string): boolean {
  return isStageOutput(name) || name === "results" || name === ".git";
}

function soleFolderIn(folder: string): string | null {
  const paths = namesIn(folder).map((name) => join(folder, name));
  return paths.length === 1 && statSync(paths[0]).isDirectory() ? paths[0] : null;
}

async function downloadBytes(url: string): Promise<Uint8Array> {
  try {
    const response = await fetch(url);
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return new Uint8Array(await response.arrayBuffer());
  } catch (error) {
    const cause = error instanceof Error ? (error.cause ?? error) : error;
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new ConfigurationError(
      `cannot download ${url} (${reason}); check source_remote, or try --origin debian`,
    );
  }
}
