/**
 * Writes src/types/constants/tables/ from the headers of the cross compilers in .ci/packages. The table of Darwin is
 * written only if the folder of its headers is given: `npm run tables:constants -- <SDK>/usr/include`.
 */
import { writeFileSync } from "node:fs";
import { argv } from "node:process";
import { type FamilySource, UNIX, WINDOWS } from "./families.js";
import { Headers, LINUX_HEADERS, type Toolchain, UNIX_HEADERS, WINDOWS_HEADERS } from "./headers.js";

type Member = readonly [name: string, value: bigint];
/** The text of each family. */
type Entries = ReadonlyMap<string, string>;

/** By processor and pointer size. */
const LINUX_COMPILERS: Readonly<Record<string, string>> = {
  "AARCH64:8": "aarch64-linux-gnu-gcc",
  "x86:8": "gcc",
  "x86:4": "i686-linux-gnu-gcc",
  "RISCV:8": "riscv64-linux-gnu-gcc",
  "ARM:4": "arm-linux-gnueabihf-gcc",
  "MIPS:4": "mipsel-linux-gnu-gcc",
  "PowerPC:4": "powerpc-linux-gnu-gcc",
  "68000:4": "m68k-linux-gnu-gcc",
  "sparc:8": "sparc64-linux-gnu-gcc",
};
const LINE_WIDTH = 110;
const NOTICE =
  "// Made from the platform's headers by `npm run tables:constants`. `../table.ts` reads the format.\n";

function namesIn(list: string, known: ReadonlySet<string>): string[] {
  const words = list.split(/\s+/);
  const matching = (word: string): string[] => {
    if (!/[*?]/.test(word)) return known.has(word) ? [word] : [];
    const pattern = new RegExp(`^${word.replaceAll("*", ".*").replaceAll("?", ".")}$`);
    return [...known].filter((name) => pattern.test(name));
  };
  const excluded = new Set(
    words.filter((word) => word[0] === "!").flatMap((word) => matching(word.slice(1))),
  );
  const included = words.filter((word) => word[0] !== "!").flatMap(matching);
  return included.filter((name) => !excluded.has(name));
}

function listsOf({ choices = "", flags = "", fields = {} }: FamilySource): string[] {
  return [choices, flags, ...Object.entries(fields).flat()];
}

function numberText(value: bigint): string {
  return value > 255n ? `0x${value.toString(16)}` : String(value);
}

function membersText(members: readonly Member[]): string[] {
  return members.map(([name, value], index) =>
    index > 0 && members[index - 1][1] + 1n === value ? name : `${name}=${numberText(value)}`,
  );
}

function entryOf(
  source: FamilySource,
  known: ReadonlySet<string>,
  values: ReadonlyMap<string, bigint>,
): string {
  const membersOf = (list = ""): Member[] => {
    const byValue = new Map<bigint, string>();
    for (const name of namesIn(list, known)) {
      const value = values.get(name);
      if (value !== undefined && !byValue.has(value)) byValue.set(value, name);
    }
    return [...byValue].map(([value, name]) => [name, value]);
  };
  const section = (head: string, members: readonly Member[]): string[] =>
    members.length === 0 ? [] : [head, ...membersText(members)];
  const choices = membersOf(source.choices).sort((a, b) => Number(a[1] - b[1]));
  const flags = membersOf(source.flags).filter(
    ([name, value]) => value !== 0n || source.flags?.startsWith(name),
  );
  const fields = Object.entries(source.fields ?? {}).flatMap(([mask, list]) => {
    const value = values.get(mask);
    return section(
      value === undefined ? `field:=${mask}` : `field:${mask}=${numberText(value)}`,
      membersOf(list),
    );
  });
  const words = [...section("choices:", choices), ...fields, ...section("flags:", flags)];
  if (words.length > 0 && source.pointer !== undefined) words.unshift(`pointer:${source.pointer}`);
  return words.join(" ");
}

function entriesOf(families: Readonly<Record<string, FamilySource>>, toolchain: Toolchain): Entries {
  const headers = new Headers(toolchain);
  const wanted = Object.values(families)
    .flatMap(listsOf)
    .flatMap((list) => namesIn(list, headers.names));
  const values = headers.valuesOf([...new Set(wanted)]);
  return new Map(
    Object.entries(families).map(([name, source]) => [name, entryOf(source, headers.names, values)]),
  );
}

function tableText(entries: Iterable<readonly [string, string]>): string {
  const lines: string[] = [];
  for (const [family, text] of entries) {
    lines.push(family);
    for (const word of text.split(" ").filter(Boolean)) {
      if (lines[lines.length - 1].length + word.length >= LINE_WIDTH) lines.push(" ");
      lines[lines.length - 1] += ` ${word}`;
    }
  }
  return `\`\n${lines.join("\n")}\n\``;
}

function writeTable(file: string, text: string): void {
  writeFileSync(new URL(`../../src/types/constants/tables/${file}`, import.meta.url), `${NOTICE}\n${text}`);
}

function writeWholeTable(file: string, name: string, entries: Entries): void {
  writeTable(file, `export const ${name} = ${tableText([...entries].filter(([, text]) => text !== ""))};\n`);
}

function commonest(texts: readonly string[]): string {
  const countOf = (text: string): number => texts.filter((other) => other === text).length;
  return texts.reduce((best, text) => (countOf(text) > countOf(best) ? text : best));
}

function writeLinux(): void {
  const processors = Object.entries(LINUX_COMPILERS).map(
    ([key, compiler]) => [key, entriesOf(UNIX, { command: [compiler], headers: LINUX_HEADERS })] as const,
  );
  const everywhere = new Map<string, string>();
  const usual = new Map<string, string>();
  for (const family of Object.keys(UNIX)) {
    const texts = processors.map(([, entries]) => entries.get(family) ?? "");
    (new Set(texts).size === 1 ? everywhere : usual).set(family, commonest(texts));
  }
  const differences = processors.map(([key, entries]) => {
    const own = [...entries].filter(([family, text]) => text !== (usual.get(family) ?? text));
    return `  "${key}": ${tableText(own)},\n`;
  });
  writeTable(
    "linux.ts",
    `/** Alike on every processor. */\nexport const LINUX_CONSTANTS = ${tableText(everywhere)};\n\n` +
      `/** What the processors below share, unless they say otherwise. */\n` +
      `export const USUAL_CONSTANTS = ${tableText(usual)};\n\n` +
      `/** By processor and pointer size. */\n` +
      `export const PROCESSOR_CONSTANTS: Readonly<Record<string, string>> = {\n${differences.join("")}};\n`,
  );
}

writeLinux();
writeWholeTable(
  "windows.ts",
  "WINDOWS_CONSTANTS",
  entriesOf(WINDOWS, { command: ["x86_64-w64-mingw32-gcc"], headers: WINDOWS_HEADERS }),
);
if (argv[2] !== undefined) {
  const command = ["clang", "--target=arm64-apple-macos11", "-ferror-limit=0", "-isystem", argv[2]];
  writeWholeTable("darwin.ts", "DARWIN_CONSTANTS", entriesOf(UNIX, { command, headers: UNIX_HEADERS }));
}
