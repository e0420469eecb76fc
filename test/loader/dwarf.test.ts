import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import type { Image } from "../../src/loader/image.js";
import { DebugTypeConverter } from "../../src/types/from-dwarf.js";
import { declare, typeDefinitions } from "../../src/types/print.js";
import { TypeSystem } from "../../src/types/type-system.js";
import { CLANG, command, describeWith, GCC } from "../support/toolchain.js";
import {
  addressOf,
  CROSS_GCC,
  LIB_SYSTEM,
  LLD,
  LLVM,
  MACH_LINK,
  MINGW,
  program,
  scratchFolder,
} from "./build.js";

const { run, read, write, load, path } = scratchFolder();
const SOURCE = program("described.c");

function typesFor({ contents: { pointerSize, bigEndian, languageId, compilerSpec } }: Image) {
  const isX86 = languageId.startsWith("x86");
  const longDoubleSize = pointerSize === 8 ? 16 : isX86 ? 12 : 8;
  const model = {
    pointerSize,
    intSize: 4,
    longSize: compilerSpec === "windows" ? 4 : pointerSize,
    longDoubleSize,
    longDoubleValueSize: isX86 ? 10 : longDoubleSize,
    wcharSize: 4,
    isCharSigned: !/AARCH64|ARM|RISCV/.test(languageId) || compilerSpec === "darwin",
    wideAlignment: isX86 && compilerSpec === "gcc" ? pointerSize : 8,
    platform: "linux" as const,
  };
  return new TypeSystem(model, { bigEndian });
}

function open(image: Image) {
  const info = image.contents.debugInfo?.();
  if (info === undefined) throw new Error("there is no debug information");
  const converter = new DebugTypeConverter(typesFor(image));
  const typeOf = (name: string) =>
    converter.convert(info.variableAt(addressOf(image, name))?.type ?? { kind: "void" });
  return { info, converter, typeOf };
}

/** Reads each bit field of a variable from the image, by the layout that was converted. */
function bitFieldsOf(image: Image, name: string) {
  const type = open(image).typeOf(name);
  const fields = type.kind === "struct" ? (type.body.fields ?? []) : [];
  return fields.flatMap(({ offset, bits, type: { size } }) => {
    const unit = image.read(addressOf(image, name) + BigInt(offset), size) ?? 0n;
    return bits === undefined ? [] : Number(BigInt.asUintN(bits.width, unit >> BigInt(bits.offset)));
  });
}

function expectDescribed(image: Image) {
  const { info, converter, typeOf } = open(image);
  const measure = info.functionAt(addressOf(image, "measure"));
  if (measure === null) throw new Error("measure is not described");
  expect(declare(converter.convertPrototype(measure.prototype), measure.name)).toBe(
    "length_t measure(const node_t *node, int depth, va_list more)",
  );
  expect(info.functionAt(measure.address + 1n)).toBeNull();
  expect(measure.frameVariables.map(({ name, type }) => declare(converter.convert(type), name))).toEqual(
    expect.arrayContaining(["char buffer[40]", "int inner[3]"]),
  );
  expect([...info.variables()].map(({ name }) => name)).toEqual(
    expect.arrayContaining(["root", "total", "calls"]),
  );
  expect([...info.functions()].map(({ name }) => name)).toEqual(
    expect.arrayContaining(["keep", "measure", "main"]),
  );
  expect(bitFieldsOf(image, "root")).toEqual([5, 0xffffe, 0x10001]);

  const root = typeOf("root");
  const fields = root.kind === "struct" ? (root.body.fields ?? []) : [];
  expect(fields.map(({ name, type }) => declare(type, name))).toEqual(
    expect.arrayContaining([
      "struct node *next",
      "const char *name",
      "unsigned char grid[2][3]",
      "int (*visit)(struct node *, ...)",
      "struct opaque *hidden",
      "char tail[0]",
    ]),
  );
  expect(fields.find(({ name }) => name === "colour")?.type).toMatchObject({
    isSigned: true,
    members: [
      { name: "RED", value: -1n },
      { name: "GREEN", value: 200n },
      { name: "BLUE", value: 201n },
    ],
  });
  expect(info.warnings).toEqual([]);
}

describeWith([GCC, CLANG, LLD, LLVM, ...CROSS_GCC, ...MINGW, command("g++", "g++")], "DWARF", () => {
  it.each([
    "gcc -gdwarf-5",
    "gcc -gdwarf-4 -O2 -fdebug-types-section",
    "gcc -gdwarf-5 -O2 -c -fdebug-types-section -ffunction-sections",
    "gcc -gdwarf-2 -gz=zlib-gnu",
    "gcc -gdwarf-5 -gdwarf64 -gz -c",
    "clang -gdwarf-5 -O2 -ffunction-sections",
    "clang -gdwarf-4 -c",
    "i686-linux-gnu-gcc -g -c -gz",
    "aarch64-linux-gnu-gcc -g -c -O1",
    "riscv64-linux-gnu-gcc -g -c -O2",
    "mipsel-linux-gnu-gcc -EB -gdwarf-4 -c",
    "clang -target mips-linux-gnu -g -c -O1",
    "clang -target armv7-linux-gnueabihf -mthumb -g -c -O1",
    "clang -target x86_64-apple-macos12 -gdwarf-5 -c",
    "x86_64-w64-mingw32-gcc -g -c",
    "i686-w64-mingw32-gcc -g",
  ])("from %s", (compiler) => {
    run(`${compiler} -o out.exe`, SOURCE);
    expectDescribed(load("out.exe"));
  });

  it.each(["gcc -gdwarf-4", "clang -g", "mipsel-linux-gnu-gcc -EB -g"])(
    "%s: packed fields and thread variables",
    (compiler) => {
      run(`${compiler} -c`, SOURCE);
      const image = load("described.o");
      expect(bitFieldsOf(image, "tight")[0]).toBe(1);
      expect(open(image).info.variableAt(addressOf(image, "second_in_thread"))?.name).toBe(
        "second_in_thread",
      );
    },
  );

  it.each([
    "gcc -O0",
    "gcc -O2",
    "gcc -O2 -gdwarf-2",
    "clang -O0",
    "clang -O2",
    "clang -O2 -fno-asynchronous-unwind-tables -fno-unwind-tables",
  ])("%s: a local lies where the running program has it", (compiler) => {
    write(
      "frame.c",
      `long where;
        __attribute__((noinline)) void note(char *local, char *frame) { where = frame - local; }
        int main(void) { char local[40]; note(local, __builtin_dwarf_cfa()); return where; }`,
    );
    run(`${compiler} -g frame.c -o frame`);
    const image = load("frame");
    const [local] = open(image).info.functionAt(addressOf(image, "main"))?.frameVariables ?? [];
    expect(-local.offset).toBe(spawnSync(path("frame")).status);
  });

  it("gives types that compile to the same layout", () => {
    run("gcc -g -c", SOURCE);
    const image = load("described.o");
    const { typeOf } = open(image);
    const definitions = typeDefinitions([typeOf("root")], typesFor(image));
    write(
      "again.c",
      `${definitions.join("\n")}\nnode_t root = {.small = 5, .wide = -2, .last = 0x10001}; int offset = __builtin_offsetof(node_t, precise);`,
    );
    run("gcc -c again.c");
    const again = load("again.o");
    const size = typeOf("root").size;
    expect(again.symbolAt(addressOf(again, "root"))?.size).toBe(size);
    expect(again.read(addressOf(again, "root"), size)).toBe(image.read(addressOf(image, "root"), size));
  });

  it("makes one type of a struct that units share, and two of namesakes", () => {
    write("a.c", "struct same { int x; } a_same; struct clash { int x; } a_clash; typedef int T; T a_t;");
    write("b.c", "struct same { int x; } b_same; struct clash { float x; } b_clash; typedef char T; T b_t;");
    run("gcc -g -c a.c b.c");
    run("ar rc units.a a.o b.o");
    const { typeOf } = open(load("units.a"));
    expect(typeOf("a_same")).toBe(typeOf("b_same"));
    expect(declare(typeOf("a_clash"), "")).not.toBe(declare(typeOf("b_clash"), ""));
    expect([declare(typeOf("a_t"), ""), declare(typeOf("b_t"), "")]).toEqual(["T", "char"]);
  });

  it("flattens C++ classes, and names methods through their declarations", () => {
    write(
      "shapes.cc",
      `template <class T> struct Base { T id; static int count; };
      struct Circle : Base<long> { int radius; int grow(const int &by); } circle;
      int Circle::grow(const int &by) { return radius += by; }`,
    );
    run("g++ -g -O1 -c shapes.cc");
    const { info, converter, typeOf } = open(load("shapes.o"));
    const [grow] = info.functions();
    expect(grow.linkageName).toBe("_ZN6Circle4growERKi");
    expect(declare(converter.convertPrototype(grow.prototype), grow.name)).toBe(
      "int grow(struct Circle *this, const int *by)",
    );
    expect(typeOf("circle")).toMatchObject({
      body: {
        fields: [
          { name: "id", offset: 0 },
          { name: "radius", offset: 8 },
        ],
      },
    });
  });

  it.each(["", "x86_64-w64-mingw32-"])("lies in a separate file for %sgcc", (prefix) => {
    run(`${prefix}gcc -g -o whole.exe`, SOURCE);
    run(`${prefix}gcc -g -o other.exe`, program("hello.c"));
    run(`${prefix}objcopy --only-keep-debug whole.exe whole.debug`);
    run(`${prefix}strip whole.exe`);
    const debugFile = read("whole.debug");
    expect(load("whole.exe").contents.debugInfo).toBeUndefined();
    expectDescribed(load("whole.exe", { debugFile }));
    expect(() => load("other.exe", { debugFile })).toThrow(/another program/);
  });

  it("lies in a dSYM bundle", () => {
    write("libSystem.tbd", LIB_SYSTEM);
    run("clang -target x86_64-apple-macos12 -fno-stack-protector -g -c", SOURCE);
    run(`${MACH_LINK} -arch x86_64 described.o libSystem.tbd -o app`);
    run("dsymutil app");
    expectDescribed(load("app", { debugFile: read("app.dSYM/Contents/Resources/DWARF/app") }));
  });
});
