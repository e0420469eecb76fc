/** Random structs, laid out by the parser and written by the printer, against each platform's compiler. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, it } from "vitest";
import { arrayOf, type CType, type Field, type RecordType, recordType } from "../../src/types/model.js";
import { Declarations } from "../../src/types/parse.js";
import { declare, typeDefinitions } from "../../src/types/print.js";
import { describeWith } from "../support/toolchain.js";
import {
  compile,
  DARWIN,
  LINUX_PLATFORMS,
  layoutAssertions,
  MIPS_BIG,
  type Platform,
  PRELUDE,
  WIN32,
  WIN64,
} from "./platforms.js";

const COUNT = 150;
const SCALARS = ["char", "short", "int", "long long", "double", "long double", "void *", "_Bool", "long"];
const BIT_TYPES: [string, number][] = [
  ["unsigned char", 8],
  ["short", 16],
  ["unsigned", 32],
  ["long long", 64],
];

function randomSource(hasPackedBits: boolean): string {
  const member = fc.tuple(fc.nat(9), fc.nat(100), fc.nat(100));
  const records = fc.sample(fc.tuple(fc.nat(11), fc.array(member, { minLength: 1, maxLength: 8 })), {
    seed: 1,
    numRuns: COUNT,
  });
  const texts = records.map(([style, members], number) => {
    const isPacked = style === 1 || style === 2;
    const lines = members.map(([kind, a, b], index) => {
      const [bitType, most] = BIT_TYPES[a % BIT_TYPES.length];
      if (kind < 5 && (hasPackedBits || !isPacked)) {
        return kind === 0 && style !== 0
          ? `${bitType} : ${b % 2 ? 0 : b % most}; char m${index};`
          : `${bitType} m${index} : ${1 + (b % most)};`;
      }
      if (kind === 5 && number > 0) return `t${a % number} m${index};`;
      const suffix = { 6: `[${1 + (b % 3)}]`, 7: ` __attribute__((aligned(${1 << (b % 5)})))` }[kind] ?? "";
      return `${SCALARS[a % SCALARS.length]} m${index}${suffix};`;
    });
    const attribute = { 1: "__attribute__((packed))", 3: "__attribute__((aligned(16)))" }[style] ?? "";
    const text = `typedef ${style === 0 ? "union" : "struct"} { ${lines.join(" ")} } ${attribute} t${number};`;
    return style === 2 ? `#pragma pack(push, 2)\n${text}\n#pragma pack(pop)` : text;
  });
  return `${texts.join("\n")}\n`;
}

/** The bytes of a record in which one bit field is all ones. */
function imageOf({ size }: CType, { offset, type, bits }: Field, bigEndian: boolean): Buffer {
  const image = Buffer.alloc(size);
  for (let count = 0; bits !== undefined && count < bits.width; count++) {
    const byte = (bits.offset + count) >> 3;
    image[offset + (bigEndian ? type.size - 1 - byte : byte)] |= 1 << ((bits.offset + count) & 7);
  }
  return image;
}

/** Has the compiler check every offset, and makes it show where it puts each bit field. */
function expectLayouts(platform: Platform, definitions: string, records: readonly RecordType[]): void {
  const { types } = platform;
  const probes = records
    .flatMap((record) =>
      (record.body.fields ?? []).filter(({ bits }) => bits).map((field) => ({ record, field })),
    )
    .map((probe, index) => ({ ...probe, marker: `probe ${index}`.padEnd(16, "#") }));
  const source = [
    PRELUDE + definitions,
    ...records.map((record) => layoutAssertions(declare(record, ""), record, types)),
    ...probes.map(
      ({ record, field, marker }, index) =>
        `struct { char marker[16]; ${declare(record, "r")}; } p${index} = {"${marker}", {.${field.name} = -1}};`,
    ),
  ];
  const folder = mkdtempSync(join(tmpdir(), "defib-layout-"));
  try {
    const path = join(folder, "probes.o");
    expect(compile(platform, source.join("\n"), "-w", "-c", "-o", path).errors).toEqual([]);
    const object = readFileSync(path);
    const misplaced = probes.filter(({ record, field, marker }) => {
      const start = object.indexOf(marker) + 16;
      return !object.subarray(start, start + record.size).equals(imageOf(record, field, types.bigEndian));
    });
    expect(misplaced.map(({ record, field }) => `${declare(record, "")}.${field.name}`)).toEqual([]);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Structs such as inference makes: any offsets, even overlapping ones, any size, and no stated alignment. */
function inferredRecords({ types }: Platform): RecordType[] {
  const records: RecordType[] = [];
  const fieldTypes = [
    types.char,
    types.integer(2, false),
    types.int,
    types.integer(8, true),
    types.longDouble,
  ];
  const gap = fc.constantFrom(0, 0, 0, 1, 2, 4, 8, 13);
  const shapes = fc.tuple(fc.nat(5), fc.array(fc.tuple(gap, fc.nat(6)), { maxLength: 5 }), gap);
  for (const [style, members, tail] of fc.sample(shapes, { seed: 2, numRuns: COUNT })) {
    let end = 0;
    const fields = members.map(([gap, choice], index): Field => {
      const type =
        fieldTypes[choice] ?? (choice === 5 ? records.at(-1) : null) ?? arrayOf(types.charPointer, 2);
      const offset = style <= 1 ? gap : end + gap;
      end = Math.max(end, offset + type.size);
      return { name: `padding_${index}`, offset, type };
    });
    records.push(
      recordType(style === 0 ? "union" : "struct", { tag: `s${records.length}`, fields, size: end + tail }),
    );
  }
  return records;
}

for (const platform of [...LINUX_PLATFORMS, MIPS_BIG, WIN32, WIN64, DARWIN]) {
  // Big-endian MIPS has no C library here, so the compiler's own headers must do.
  const freestanding = { ...platform, flags: [...platform.flags, "-ffreestanding"] };
  describeWith([platform.tool], `layouts on ${platform.name}`, () => {
    const { types } = platform;
    // GCC's `packed` is no part of Microsoft's rules for bit fields.
    const source = randomSource(types.model.platform !== "windows");
    const parsed = (): RecordType[] => {
      const declarations = new Declarations(types);
      declarations.parse(source);
      return Array.from({ length: COUNT }, (_, number) => declarations.typeNamed(`t${number}`) as RecordType);
    };

    it("are parsed as the compiler makes them", () => {
      expectLayouts(freestanding, source, parsed());
    });

    it("are printed so that the compiler makes them again", () => {
      const records = [...parsed(), ...inferredRecords(platform)];
      expectLayouts(freestanding, typeDefinitions(records, types).join("\n"), records);
    });
  });
}
