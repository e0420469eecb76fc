/** Finds and reads the folder of Ghidra's processor files. */
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { ConfigurationError } from "../support/errors.js";

export interface ProcessorFiles {
  /** How messages name the folder. */
  readonly location: string;
  /** The paths of all `.ldefs` files. The files that one names lie beside it. */
  readonly definitions: readonly string[];
  /** Throws a `ConfigurationError` if the file cannot be read. */
  read(path: string): Uint8Array;
}

const VARIABLES = ["DEFIB_RUNTIME_DATA_DIR", "GHIDRA_INSTALL_DIR"];
/** Enough for `data/Ghidra/Processors/ARM/data/languages`. */
const MAX_DEPTH = 6;
const PYTHON_SECONDS = 10;

/** Imports neither package, and nothing from the current folder, which may hold anyone's files. */
const FIND_PACKAGES = `
import sys
sys.path[:] = [path for path in sys.path if path]
from importlib.util import find_spec
for spec in filter(None, map(find_spec, ["ghidra_sleigh", "pypcode"])):
    for folder in spec.submodule_search_locations or []:
        sys.stdout.buffer.write(folder.encode() + b"\\n")
`;

/**
 * Takes `runtimeDataDir`, else a folder that the environment names, else an installed Python package.
 * Null if there is none. A folder that was named but is of no use is an error, never skipped.
 */
export function findProcessorFiles(runtimeDataDir?: string): ProcessorFiles | null {
  if (runtimeDataDir !== undefined) return openNamed(runtimeDataDir, "the runtime data folder");
  for (const variable of VARIABLES) {
    const folder = process.env[variable];
    if (folder) return openNamed(folder, `the folder in ${variable}`);
  }
  const packages = pythonPackages().map(open);
  return packages.find(({ definitions }) => definitions.length > 0) ?? null;
}

function openNamed(folder: string, role: string): ProcessorFiles {
  if (!existsSync(folder)) throw new ConfigurationError(`${role}, ${folder}, does not exist`);
  if (!statSync(folder).isDirectory()) throw new ConfigurationError(`${role}, ${folder}, is not a folder`);
  const files = open(resolve(folder));
  if (files.definitions.length > 0) return files;
  throw new ConfigurationError(`${role}, ${folder}, holds no processor files (*.ldefs)`);
}

function open(location: string): ProcessorFiles {
  const inGhidra = ["Processors", "Extensions"]
    .map((name) => join(location, "Ghidra", name))
    .filter(existsSync);
  const roots = inGhidra.length > 0 ? inGhidra : [location];
  return { location, definitions: roots.flatMap((root) => findDefinitions(root, MAX_DEPTH)).sort(), read };
}

function findDefinitions(folder: string, depth: number): string[] {
  const entries = reading(folder, () => readdirSync(folder, { withFileTypes: true }));
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith(".")) return [];
    if (entry.name.endsWith(".ldefs")) return [path];
    const target = entry.isSymbolicLink() ? statSync(path, { throwIfNoEntry: false }) : entry;
    return depth > 0 && target?.isDirectory() ? findDefinitions(path, depth - 1) : [];
  });
}

function read(path: string): Uint8Array {
  if (path.endsWith(".sla") && !existsSync(path) && existsSync(`${path}spec`)) {
    throw new ConfigurationError(`${path} is missing: compile ${path}spec with Ghidra's "sleigh" command`);
  }
  return reading(path, () => readFileSync(path));
}

function reading<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (cause) {
    const { code } = cause as NodeJS.ErrnoException;
    throw new ConfigurationError(code === "ENOENT" ? `${path} is missing` : `cannot read ${path} (${code})`, {
      cause,
    });
  }
}

function pythonPackages(): string[] {
  for (const python of ["python3", "python"]) {
    const { status, stdout } = spawnSync(python, ["-c", FIND_PACKAGES], {
      encoding: "utf8",
      timeout: PYTHON_SECONDS * 1000,
      windowsHide: true,
    });
    if (status === 0 && stdout !== "") return stdout.trimEnd().split("\n");
  }
  return [];
}
