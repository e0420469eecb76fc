/** The first stage: fetches a target, builds it, and collects its objects with their sources. */
import { appendFileSync, existsSync, mkdirSync, renameSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import { compiledFile, isStageOutput, STATE } from "../layout.js";
import { digest, filesBelow, isFile, namesIn, readText, remove, writeAtomically } from "../run/files.js";
import { describeFailure, findProgram, run } from "../run/process.js";
import { readToml, type Table, writeToml } from "../run/toml.js";
import type { Settings } from "../settings.js";
import { collectProducts } from "../targets/collect.js";
import type { Fetcher } from "../targets/fetch.js";
import { type Build, labelOf, type Target } from "../targets/target.js";

/** A compiler's or a shell's complaint. make's own, which come last, say only that something failed. */
const FIRST_CAUSE = /^.*(?:\berror:|: (?:command )?not found$).*$/im;

export async function compile(build: Build, settings: Settings, fetcher: Fetcher): Promise<void> {
  await new Compilation(build, settings).run(fetcher);
}

/** The C compiler of a target, which may come with arguments. */
export function cCompilerOf(target: Target, { cc, env }: Settings): string[] {
  const usual = ["cc", "gcc", "clang"].find((name) => findProgram(name, env) !== null);
  return words(target.cCompiler ?? cc ?? (env.CC || usual) ?? "cc");
}

export async function compilerVersion(compiler: readonly string[], env: NodeJS.ProcessEnv): Promise<string> {
  const result = await run([...compiler, "--version"], { env });
  if (result.failure === null) return result.stdout.toString();
  const advice = "install it, or name another with --cc or the target's c_compiler";
  throw new ConfigurationError(`the C compiler ${describeFailure(compiler[0], result)}; ${advice}`);
}

function words(command: string): string[] {
  return command.trim().split(/\s+/);
}

class Compilation {
  private readonly stateFile: string;
  private readonly log: string;
  /** What was fetched, built and collected. A step's key is written only once the step is complete. */
  private readonly state: Table;
  private readonly flags: string;
  private readonly compiler: readonly string[];
  private readonly env: NodeJS.ProcessEnv;

  constructor(
    private readonly build: Build,
    private readonly settings: Settings,
  ) {
    this.stateFile = join(build.root, STATE, "state.toml");
    this.log = join(build.root, STATE, "build.log");
    this.state = readToml(this.stateFile);
    this.flags = `-${build.level} ${settings.cflags}`;
    this.compiler = cCompilerOf(build.target, settings);
    this.env = {
      ...settings.env,
      CC: this.compiler.join(" "),
      CXX: build.target.cppCompiler ?? settings.cxx ?? settings.env.CXX ?? "c++",
      CFLAGS: this.flags,
      CPPFLAGS: this.flags,
      // GNU's configure scripts refuse root, which is who builds in a container.
      FORCE_UNSAFE_CONFIGURE: "1",
    };
  }

  async run(fetcher: Fetcher): Promise<void> {
    const { target, root } = this.build;
    const builds = !target.skipCompilation && !target.windowsProject;
    const version = builds ? await compilerVersion(this.compiler, this.env) : "";
    await this.fetch(fetcher);
    if (builds && this.state.get("built") !== this.buildKey(version)) {
      this.settings.onMessage(`${labelOf(this.build)}: building (log: ${this.log})`);
      this.record("built", "");
      await this.make();
      this.record("built", this.buildKey(version));
    }
    if (target.skipFileCopy) return;
    const bases = collectProducts(this.build);
    const earlier: unknown[] = [this.state.get("objects") ?? []].flat();
    for (const base of earlier.map(String).filter((name) => !bases.includes(name)))
      for (const extension of ["o", "i", "c", "i.c", "orig.c"])
        remove(compiledFile({ root, base }, extension));
    this.record("objects", bases);
    this.settings.onMessage(`${labelOf(this.build)}: ${bases.length} objects`);
  }

  private async fetch(fetcher: Fetcher): Promise<void> {
    const { target, root } = this.build;
    const fetched = this.state.get("fetched");
    // A folder that defib did not fill is the user's own.
    if (fetched === undefined && namesIn(root).some((name) => !isStageOutput(name))) return;
    if (!target.download) {
      if (existsSync(root)) return;
      throw new ConfigurationError(`put the sources in ${root}, or set download = true in ${target.file}`);
    }
    const key = digest(
      fetcher.keyOf(this.build),
      JSON.stringify([target.postDownloadCommands, target.applyPatch]),
    );
    if (fetched === key) return;
    this.setAside();
    this.record("fetched", "");
    await fetcher.fetch(this.build);
    for (const command of target.postDownloadCommands) await this.execute(words(command));
    await this.applyPatch();
    this.record("fetched", key);
  }

  /** The origin has changed. The old copy may hold edits, so it is kept. */
  private setAside(): void {
    const { root } = this.build;
    const names = namesIn(root).filter((name) => !isStageOutput(name));
    if (names.length === 0) return;
    const folder = join(root, STATE, `sources-${Date.now()}`);
    mkdirSync(folder, { recursive: true });
    for (const name of names) renameSync(join(root, name), join(folder, name));
    this.settings.onMessage(`${labelOf(this.build)}: fetching again; the earlier copy is in ${folder}`);
  }

  private async applyPatch(): Promise<void> {
    const { target, level, root } = this.build;
    const name = target.applyPatch;
    if (name === undefined) return;
    const folders = [join(this.settings.directory, "results", level), dirname(target.file)];
    const patch = folders.map((folder) => join(folder, "patches", name)).find(isFile);
    if (patch === undefined)
      return this.settings.onMessage(`${target.name}: skipping the missing patch ${name}`);
    // Inside someone else's repository, git would silently skip the files.
    await this.execute(["git", "apply", patch], { GIT_CEILING_DIRECTORIES: dirname(root) });
  }

  private async make(): Promise<void> {
    const { target, root } = this.build;
    writeAtomically(this.log, "");
    for (const command of target.preMakeCommands.map(words)) {
      const lacksScript = !isFile(join(root, "configure")) && isFile(join(root, "configure.ac"));
      if (command[0] === "./configure" && lacksScript) await this.execute(["autoreconf", "-fi"]);
      await this.execute(command);
    }
    if (target.makeCommand === undefined) await this.compileEachFile();
    else {
      await run(["make", "clean"], { cwd: root, env: this.env, log: this.log });
      const command = words(target.makeCommand);
      if (this.settings.cores > 1 && /make$/.test(command[0])) command.push(`-j${this.settings.cores}`);
      if (target.overrideMakeVars) command.push(`CC=${this.env.CC}`, `CFLAGS=${this.flags}`);
      await this.execute(command);
    }
    for (const command of target.postMakeCommands) await this.execute(words(command));
  }

  /** A target without a build command is a folder of C files. */
  private async compileEachFile(): Promise<void> {
    const { target, root } = this.build;
    const folder = join(root, target.sourceDir);
    const files = existsSync(folder) ? filesBelow(folder, isStageOutput) : [];
    for (const file of files.filter((path) => path.endsWith(".c")).map((path) => `./${relative(root, path)}`))
      await this.execute([
        ...this.compiler,
        ...words(this.flags),
        "-c",
        file,
        "-o",
        `${file.slice(0, -2)}.o`,
      ]);
  }

  private async execute(command: readonly string[], extraEnv: NodeJS.ProcessEnv = {}): Promise<void> {
    appendFileSync(this.log, `$ ${command.join(" ")}\n`);
    const result = await run(command, {
      cwd: this.build.root,
      env: { ...this.env, ...extraEnv },
      log: this.log,
    });
    if (result.failure === null) return;
    const cause = FIRST_CAUSE.exec(result.stderr)?.[0] ?? result.stderr;
    const failure = describeFailure(`"${command.join(" ")}"`, { ...result, stderr: cause });
    const advice =
      result.failure === "was not found" ? "install it, or use --update-path" : `see ${this.log}`;
    throw new ConfigurationError(`${failure}; ${advice}`);
  }

  /** Covers every file of the package, so an edited source or a deleted object builds again. */
  private buildKey(version: string): string {
    const files = filesBelow(this.build.root, (name) => isStageOutput(name) || name === ".git");
    const stamps = files.map((path) => {
      const { size, mtimeMs } = statSync(path);
      return `${path} ${size} ${mtimeMs}`;
    });
    const { CC, CXX, CFLAGS } = this.env;
    return digest(readText(this.build.target.file), version, `${CC} ${CXX} ${CFLAGS}`, stamps.join("\n"));
  }

  private record(step: string, value: string | readonly string[]): void {
    writeToml(this.stateFile, this.state.set(step, value));
  }
}
