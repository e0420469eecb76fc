/** Finds a C compiler for a binary's target. */
import { spawnSync } from "node:child_process";
import { ConfigurationError } from "../../support/errors.js";
import type { Target } from "../../targets/target.js";

export interface Compiler {
  /** The program, and the flags that it always gets. */
  readonly command: readonly string[];
  readonly isClang: boolean;
  readonly env: NodeJS.ProcessEnv;
}

/** By the start of a language id: the target's name as Debian's compilers spell it. */
const LINUX_TRIPLES: readonly (readonly [RegExp, string])[] = [
  [/^x86:LE:64/, "x86_64-linux-gnu"],
  [/^x86:LE:32/, "i686-linux-gnu"],
  [/^AARCH64:LE/, "aarch64-linux-gnu"],
  [/^AARCH64:BE/, "aarch64_be-linux-gnu"],
  [/^RISCV:LE:64/, "riscv64-linux-gnu"],
  [/^RISCV:LE:32/, "riscv32-linux-gnu"],
  [/^MIPS:LE:32/, "mipsel-linux-gnu"],
  [/^MIPS:BE:32/, "mips-linux-gnu"],
  [/^MIPS:LE:64/, "mips64el-linux-gnuabi64"],
  [/^MIPS:BE:64/, "mips64-linux-gnuabi64"],
  [/^ARM:LE:/, "arm-linux-gnueabihf"],
  [/^PowerPC:BE:32/, "powerpc-linux-gnu"],
  [/^PowerPC:BE:64/, "powerpc64-linux-gnu"],
  [/^PowerPC:LE:64/, "powerpc64le-linux-gnu"],
  [/^sparc:BE:64/, "sparc64-linux-gnu"],
  [/^68000:/, "m68k-linux-gnu"],
  [/^SuperH4:LE/, "sh4-linux-gnu"],
  [/^pa-risc:/, "hppa-linux-gnu"],
];
const PROBE_MILLISECONDS = 30_000;

function tripleOf({ languageId, dataModel }: Target): string | null {
  const linux = LINUX_TRIPLES.find(([pattern]) => pattern.test(languageId))?.[1];
  if (linux === undefined) return null;
  const [processor] = linux.split("-");
  const triples = { linux, windows: `${processor}-w64-mingw32`, darwin: `${processor}-apple-macos11` };
  return triples[dataModel.platform];
}

function outputOf([program, ...flags]: readonly string[], env = process.env): string | null {
  const { status, stdout } = spawnSync(program, flags, {
    input: "",
    env,
    encoding: "utf8",
    timeout: PROBE_MILLISECONDS,
  });
  return status === 0 ? stdout : null;
}

/** Null if the command does not run, or does not know its flags. */
function probeCompiler(command: readonly string[], env = process.env): Compiler | null {
  const macros = outputOf([...command, "-dM", "-E", "-x", "c", "-"], env);
  return macros === null ? null : { command, isClang: macros.includes("__clang__"), env };
}

function isNative(program: string, triple: string): boolean {
  const [processor, ...system] = triple.split("-");
  const machine = outputOf([program, "-dumpmachine"]) ?? "";
  return (
    machine.startsWith(`${processor}-`) &&
    system.some((part) => /linux|mingw/.test(part) && machine.includes(part))
  );
}

/** GCC if there is one for the target, else Clang. `chosen` is the user's own command. */
export function findCompiler(target: Target, chosen?: readonly string[], env = process.env): Compiler {
  if (chosen !== undefined) {
    const compiler = probeCompiler(chosen, env);
    if (compiler === null) throw new ConfigurationError(`the compiler "${chosen.join(" ")}" cannot be run`);
    return compiler;
  }
  const triple = tripleOf(target);
  if (triple === null)
    throw new ConfigurationError(
      `defib knows no C compiler for ${target.languageId}: name one with --compiler`,
    );
  const compiler =
    probeCompiler([`${triple}-gcc`]) ??
    (isNative("gcc", triple) ? probeCompiler(["gcc"]) : null) ??
    probeCompiler(["clang", `--target=${triple}`]);
  if (compiler !== null) return compiler;
  throw new ConfigurationError(`there is no C compiler for ${triple}: install ${packageFor(triple)}`);
}

function packageFor(triple: string): string {
  const processor = triple.split("-")[0].replace("_", "-");
  if (/apple|_be-|riscv32|aarch64-w64/.test(triple)) return "clang";
  const name = triple.endsWith("mingw32") ? `gcc-mingw-w64-${processor}` : `gcc-${triple.replace("_", "-")}`;
  return `${triple}-gcc (Debian's package ${name}) or clang`;
}
