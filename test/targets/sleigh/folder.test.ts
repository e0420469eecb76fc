/** Where processor files are looked for, and what is said when they are absent or of no use. */
import { cpSync, mkdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, describe, expect, it, vi } from "vitest";
import { findProcessorFiles } from "../../../src/host/runtime-data.js";
import {
  ConfigurationError,
  DecompilerSession,
  listLanguageCompilers,
  UnsupportedTargetError,
} from "../../../src/index.js";
import { TargetRegistry } from "../../../src/targets/registry.js";
import { scratchFolder } from "../../loader/build.js";
import { describeWith } from "../../support/toolchain.js";
import { liftRandomBytes } from "./lift-random.js";
import { PYPCODE, pypcodeFolder, pypcodeLocation, sleighTarget } from "./pypcode.js";

const { path, read, write } = scratchFolder();
const LANGUAGE = "6502:LE:16:default";
/** `lda #42; rts` */
const REQUEST = {
  memoryImage: Uint8Array.of(0xa9, 42, 0x60),
  baseAddress: 0x1000,
  functionAddress: 0x1000,
  languageId: LANGUAGE,
};

beforeEach(() => {
  vi.stubEnv("DEFIB_RUNTIME_DATA_DIR", undefined);
  vi.stubEnv("GHIDRA_INSTALL_DIR", undefined);
});
afterEach(() => void vi.unstubAllEnvs());

function copyOf6502(folder: string) {
  rmSync(path(folder), { recursive: true, force: true });
  cpSync(join(pypcodeLocation(), "6502/data/languages"), path(folder), { recursive: true });
  return path(folder);
}

function decompileWith(runtimeDataDir: string) {
  return new DecompilerSession({ runtimeDataDir }).decompileFunction(REQUEST);
}

describeWith([PYPCODE], "the folder of processor files", () => {
  it("is the one that is given, else named by the environment, else installed", () => {
    const found = (given?: string) => findProcessorFiles(given)?.location;
    expect(found()).toMatch(/pypcode$/);
    copyOf6502("site/ghidra_sleigh/data");
    write("site/ghidra_sleigh/__init__.py", "raise SystemExit('this must not be imported')");
    vi.stubEnv("PYTHONPATH", `${path("site")}:${process.env.PYTHONPATH ?? ""}`);
    expect(found()).toBe(path("site/ghidra_sleigh"));
    copyOf6502("install/Ghidra/Processors/6502/data/languages");
    vi.stubEnv("GHIDRA_INSTALL_DIR", path("install"));
    expect(found()).toBe(path("install"));
    vi.stubEnv("DEFIB_RUNTIME_DATA_DIR", copyOf6502("named"));
    expect(found()).toBe(path("named"));
    expect(found(copyOf6502("given"))).toBe(path("given"));
  });

  it("adds its languages to the list, and they decompile", () => {
    const runtimeDataDir = copyOf6502("given");
    const listed = listLanguageCompilers(runtimeDataDir).map(({ languageId }) => languageId);
    expect(listed).toEqual(expect.arrayContaining([LANGUAGE, "x86:LE:64:default"]));
    expect(decompileWith(runtimeDataDir).cCode).toMatch(/return (42|'\*');/);
  });

  it("leaves the built-in lifters in charge of their languages", () => {
    const name = { languageId: "AARCH64:LE:64:v8A" };
    const registersOf = (folder?: string) => new TargetRegistry(folder).target(name).registers;
    expect(registersOf(pypcodeLocation())).toEqual(registersOf());
    expect(sleighTarget(name.languageId).registers).not.toEqual(registersOf());
  });

  it.each<[string, string, (bytes: Buffer) => Uint8Array | string | null]>([
    ["6502.sla", "is missing", () => null],
    ["6502.sla", "too old", () => '<sleigh version="3">'],
    ["6502.sla", "version 3", (bytes) => bytes.fill(3, 3, 4)],
    ["6502.sla", "damaged", (bytes) => bytes.subarray(0, bytes.length >> 1)],
    ["6502.sla", "damaged", (bytes) => bytes.fill(0x55, 500, 504)],
    ["6502.cspec", "is missing", () => null],
    ["6502.pspec", "well-formed", (bytes) => bytes.subarray(0, 200)],
    ["6502.ldefs", "well-formed", () => "text"],
  ])("names %s and says '%s'", (name, problem, damage) => {
    const folder = copyOf6502("damaged");
    const contents = damage(read(`damaged/${name}`));
    if (contents === null) rmSync(join(folder, name));
    else write(`damaged/${name}`, contents);
    expect(() => decompileWith(folder)).toThrow(ConfigurationError);
    expect(() => decompileWith(folder)).toThrow(new RegExp(`damaged/${name}.*${problem}`));
  });

  it("gives a target, and valid IR for random bytes, in one language of each processor", () => {
    const languages = new Map(
      pypcodeFolder()
        .languages()
        .map(({ processor, id }) => [processor, id]),
    );
    const outcomes = [...languages.values()].map((id) => liftRandomBytes(sleighTarget(id), 12));
    expect(outcomes.flatMap(({ faults }) => faults)).toEqual([]);
    expect(outcomes.filter(({ lifted }) => lifted > 0).length).toBeGreaterThan(35);
  });
});

describe("without processor files", () => {
  it("names the processor and the command that gets them", () => {
    vi.stubEnv("PATH", path("no-python"));
    const choose = () => new TargetRegistry().target({ languageId: "ARM:LE:32:v8" });
    expect(choose).toThrow(UnsupportedTargetError);
    expect(choose).toThrow(/32-bit ARM .*"pip install pypcode"/);
  });

  it("refuses a named folder that holds none, and does not look further", () => {
    mkdirSync(path("empty"));
    vi.stubEnv("GHIDRA_INSTALL_DIR", path("empty"));
    expect(() => findProcessorFiles()).toThrow(/GHIDRA_INSTALL_DIR.*empty, holds no processor files/);
  });
});
