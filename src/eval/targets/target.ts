/** Finds and reads target definitions: those of the current folder first, then defib's own. */
import { isAbsolute, join, normalize, sep } from "node:path";
import { InvalidArgumentError } from "../../support/errors.js";
import { requireKnown } from "../names.js";
import { isFile, stemsIn } from "../run/files.js";
import { bundled } from "../run/package.js";
import { readToml } from "../run/toml.js";
import { Fields } from "./fields.js";

const REMOTE_TYPES = ["git", "tar", "zip", "local", "debian"] as const;

export interface Target {
  /** The stem of its file. */
  readonly name: string;
  readonly file: string;
  readonly packageName: string;
  readonly sourceRemote: string | undefined;
  readonly remoteType: (typeof REMOTE_TYPES)[number] | undefined;
  /** The Debian source package that holds the same code. */
  readonly debianSource: string | undefined;
  readonly download: boolean;
  readonly version: string | undefined;
  readonly packageDir: string;
  readonly sourceDir: string;
  readonly postDownloadCommands: readonly string[];
  readonly applyPatch: string | undefined;
  readonly preMakeCommands: readonly string[];
  readonly makeCommand: string | undefined;
  readonly postMakeCommands: readonly string[];
  readonly overrideMakeVars: boolean;
  readonly cCompiler: string | undefined;
  readonly cppCompiler: string | undefined;
  readonly renameDashFiles: boolean;
  readonly subsetCompilation: number | undefined;
  readonly skipCompilation: boolean;
  readonly skipFileCopy: boolean;
  readonly windowsProject: boolean;
}

/** A target at one optimisation level. */
export interface Build {
  readonly target: Target;
  readonly level: string;
  /** `results/<level>/<package_dir>`. */
  readonly root: string;
}

export function buildsOf(directory: string, names: readonly string[], levels: readonly string[]): Build[] {
  return loadTargets(directory, names).flatMap((target) =>
    levels.map((level) => ({ target, level, root: join(directory, "results", level, target.packageDir) })),
  );
}

export function labelOf({ target, level }: Build): string {
  return `${target.name} ${level}`;
}

/** No names means all of the user's targets, or all of defib's where the user has none. */
function loadTargets(directory: string, names: readonly string[]): Target[] {
  const folders = [join(directory, "targets"), bundled("targets")];
  const [own, ours] = folders.map((folder) => stemsIn(folder, ".toml"));
  const chosen = [names, own, ours].find((list) => list.length > 0) ?? [];
  return [...new Set(chosen)].map((name) => {
    const file = folders.map((folder) => join(folder, `${name}.toml`)).find(isFile);
    if (file === undefined) requireKnown("target", name, [...new Set([...own, ...ours])]);
    return readTarget(name, file ?? "");
  });
}

export function readTarget(name: string, file: string): Target {
  const fields = new Fields(file, readToml(file));
  const remoteType = fields.text("remote_type");
  if (remoteType !== undefined) requireKnown(`remote_type in ${file}`, remoteType, REMOTE_TYPES);
  const packageDir = fields.text("package_dir");
  if (packageDir === undefined)
    throw new InvalidArgumentError(`${file} needs package_dir, its folder below results/<level>/`);
  const folder = normalize(packageDir).replace(/[/\\]$/, "");
  if (isAbsolute(folder) || folder === "." || folder.split(sep).includes(".."))
    throw new InvalidArgumentError(`${file}: package_dir must name a folder below results/<level>/`);
  return {
    name,
    file,
    packageName: fields.text("package_name") ?? name,
    sourceRemote: fields.text("source_remote"),
    remoteType,
    debianSource: remoteType === "debian" ? fields.text("source_remote") : fields.text("debian_source"),
    download: fields.flag("download"),
    version: fields.text("version"),
    packageDir: folder,
    sourceDir: fields.text("source_dir") ?? ".",
    postDownloadCommands: fields.list("post_download_cmds"),
    applyPatch: fields.text("apply_patch"),
    preMakeCommands: fields.list("pre_make_cmds"),
    makeCommand: fields.text("make_cmd"),
    postMakeCommands: fields.list("post_make_cmds"),
    overrideMakeVars: fields.flag("override_make_vars"),
    cCompiler: fields.text("c_compiler"),
    cppCompiler: fields.text("cpp_compiler"),
    renameDashFiles: fields.flag("rename_dash_files"),
    subsetCompilation: fields.count("subset_compilation"),
    skipCompilation: fields.flag("skip_compilation"),
    skipFileCopy: fields.flag("skip_file_copy"),
    windowsProject: fields.flag("windows_project"),
  };
}
