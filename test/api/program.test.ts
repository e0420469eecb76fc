import { beforeAll, expect, it } from "vitest";
import {
  DecompilerSession,
  InvalidAddressError,
  InvalidArgumentError,
  type Program,
} from "../../src/index.js";
import { command, describeWith, GCC } from "../support/toolchain.js";
import { succeeded } from "./requests.js";
import { sampleFolder } from "./sample.js";

const { build, run, write, read, path } = sampleFolder();
const open = (bytes: Uint8Array) => new DecompilerSession().openBinary(bytes);

describeWith([GCC, command("g++", "g++")], "an opened binary", () => {
  let program: Program;
  beforeAll(() => {
    program = open(build("sample"));
  });

  it("knows its format, target and functions", () => {
    expect(program).toMatchObject({ format: "elf", languageId: "x86:LE:64:default", compilerSpec: "gcc" });
    const names = program.functions.map(({ name }) => name);
    expect(names).toEqual(expect.arrayContaining(["add", "total", "main"]));
    expect(names).not.toContain("printf");
  });

  it("gives every function, the same in any order", () => {
    const backwards = open(read("sample")).decompileAll(
      program.functions.map(({ address }) => address).reverse(),
    );
    const texts = [...program].map((result) => succeeded(result).cCode);
    expect(texts).toHaveLength(program.functions.length);
    expect([...backwards].map(({ cCode }) => cCode).reverse()).toEqual(texts);
  });

  it("takes addresses as people type them", () => {
    const address = program.addressOf("total");
    const digits = address.toString(16);
    const padded = digits.padStart(8, "0");
    const spellings = [
      address,
      Number(address),
      `0x${digits}`,
      `0X${digits.toUpperCase()}`,
      `${digits}h`,
      padded,
      `FUN_${padded}`,
      `sub_${digits}`,
    ];
    for (const spelling of spellings) expect(program.addressOf(spelling), String(spelling)).toBe(address);
  });

  it("says why a name is of no function", () => {
    expect(() => program.decompile("totl")).toThrow(/no function is named "totl".*total/);
    expect(() => program.decompile("printf")).toThrow(/imported/);
    expect(() => program.decompile("counter")).toThrow(/is data/);
    expect(() => program.decompile(0x7000_0000)).toThrow(InvalidAddressError);
    expect(() => program.decompile(program.addressOf("add") + 0x100000n)).toThrow(/loads at 0x100000/);
  });

  it("finds main without symbols", () => {
    expect(open(build("stripped", "-s")).addressOf("main")).toBe(program.addressOf("main"));
  });

  it("finds a function by its demangled name, and lists namesakes", () => {
    write(
      "shapes.cc",
      "namespace ui { int area(int a) { return a * a; } int draw(int a) { return a; } int draw(long a) { return -a; } }",
    );
    run("g++ -O1 -c shapes.cc");
    const shapes = open(read("shapes.o"));
    expect(shapes.addressOf("area")).toBe(shapes.addressOf("_ZN2ui4areaEi"));
    expect(shapes.addressOf("ui::draw(long)")).toBe(shapes.addressOf("_ZN2ui4drawEl"));
    expect(() => shapes.addressOf("draw")).toThrow(/ambiguous: ui::draw\(int\) at/);
  });

  it("makes a standalone unit that behaves as the program does", () => {
    const { cCode, failures } = program.standalone();
    expect(failures).toEqual([]);
    write("again.c", cCode);
    run("gcc -w -fwrapv -fno-strict-aliasing -o again again.c");
    expect(run(path("again"), "41")).toBe(run(path("sample"), "41"));
  });

  it("names callees in a disassembly", () => {
    expect(program.disassemble("total").instructions.map(({ targetName }) => targetName)).toContain("add");
  });

  it("ends with its session", () => {
    const session = new DecompilerSession();
    const own = session.openBinary(read("sample"));
    session.close();
    expect(() => own.decompile("add")).toThrow(InvalidArgumentError);
  });
});
