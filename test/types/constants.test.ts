/** The tables of named constants against each platform's real headers, and how numbers are taken apart. */
import { describe, expect, it } from "vitest";
import { LINUX_HEADERS, WINDOWS_HEADERS } from "../../scripts/constants/headers.js";
import {
  type ConstantFamily,
  type ConstantRole,
  decompose,
  familyOfEnum,
} from "../../src/types/constants/family.js";
import { FIELD_MACROS } from "../../src/types/constants/macros.js";
import { allSites, CHARACTER, WAIT_STATUS } from "../../src/types/constants/sites.js";
import { ConstantTable } from "../../src/types/constants/table.js";
import { Library } from "../../src/types/library/index.js";
import { type CType, type EnumType, isRecord } from "../../src/types/model.js";
import { Declarations } from "../../src/types/parse.js";
import { describeWith } from "../support/toolchain.js";
import {
  compile,
  DARWIN,
  FOREIGN_PLATFORMS,
  I386,
  LINUX_PLATFORMS,
  LP64,
  type Platform,
  WIN32,
  WIN64,
  X86_64,
} from "./platforms.js";

function libraryOf({ types, languageId }: Platform): Library {
  return new Library(types, languageId);
}

for (const platform of [...LINUX_PLATFORMS, ...FOREIGN_PLATFORMS, WIN32, WIN64]) {
  describeWith([platform.tool], `the headers of ${platform.name}`, () => {
    it("give each constant and macro the value that the tables do", () => {
      const isWindows = platform.types.model.platform === "windows";
      const table = libraryOf(platform).constants;
      const facts = table.familyNames().flatMap((name) => {
        const { choices, flags, fields, pointer } = table.family(name) as ConstantFamily;
        const all = [...choices, ...flags, ...fields.flatMap((field) => [field.mask, ...field.choices])];
        // On 32-bit Windows, a word of ones is -1 as far as the size of a `SOCKET` goes.
        const cast = pointer !== undefined || name === "socket" ? "(intptr_t)" : "";
        return all
          .filter((constant) => constant.name !== "")
          .map((constant) => `(long long)${cast}${constant.name} == ${constant.value}LL`);
      });
      for (const { name, shift, mask, equals } of isWindows ? [] : [...FIELD_MACROS.values()].flat()) {
        for (const x of [0n, 0x7fn, 0x8bn, 0x137fn, 0x4100n, 0xffffn, equals ?? 1n]) {
          const field = (x >> shift) & mask;
          facts.push(`${name}(${x}) == ${equals === undefined ? field : Number(field === equals)}`);
        }
      }
      const includes = (isWindows ? WINDOWS_HEADERS : LINUX_HEADERS)
        .split(/\s+/)
        .map((name) => `#include <${name}.h>\n`);
      const assertions = facts.map((fact) => `_Static_assert(${fact}, "${fact}");\n`);
      const { errors } = compile(
        platform,
        [...includes, ...assertions].join(""),
        "-D_GNU_SOURCE",
        "-fsyntax-only",
      );
      expect(errors).toEqual([]);
      expect(facts.length).toBeGreaterThan(1000);
    });
  });
}

describe("the sites of constants", () => {
  const libraries = [X86_64, I386, WIN64, DARWIN].map(libraryOf);

  function typeAt(library: Library, site: string): CType | undefined {
    const [, owner, separator, star, member] = /^(\w+)(\.|->)?(\*?)(\w*)$/.exec(site) ?? [];
    const forms = [owner, `${owner}A`, `_${owner}`, `_${owner}A`];
    if (separator === ".") {
      const type = forms.map((name) => library.functionNamed(name)?.type).find(Boolean);
      const found =
        member === "return" ? type?.result : type?.parameters.find(({ name }) => name === member)?.type;
      return star !== "" && found?.kind === "pointer" ? found.target : found;
    }
    const type = forms.map((name) => library.declarations.typeNamed(name)).find(Boolean) ?? undefined;
    return separator !== undefined && type && isRecord(type)
      ? type.body.fields?.find(({ name }) => name === member)?.type
      : type;
  }

  it("are places in the libraries, which get their families", () => {
    const onlyInHeaders = ["__sighandler_t", "inotify_event->mask"];
    const wrong = [...allSites()].filter(
      ([site, family]) =>
        site[0] !== "*" && !libraries.some((library) => typeAt(library, site)?.constants === family),
    );
    expect(wrong.map(([site]) => site).sort()).toEqual(onlyInHeaders);
  });

  it("name families that the tables have", () => {
    const missing = [...new Set(allSites().values())].filter((family) =>
      libraries.every(({ constants }) => constants.family(family) === null),
    );
    expect(missing).toEqual([CHARACTER, WAIT_STATUS]);
  });

  it("hold for variants of a function, and for a header's own struct", () => {
    const [library] = libraries;
    expect(library.functionNamed("open64")?.type.parameters[1].type.constants).toBe("open_flags");
    const header = new Declarations(X86_64.types);
    header.parse("struct stat64 { unsigned st_mode; int other; };");
    const copy = structuredClone(header.typeNamed("struct stat64"));
    expect(copy && isRecord(copy) && copy.body.fields?.map(({ type }) => type.constants)).toEqual([
      "file_mode",
      undefined,
    ]);
  });
});

describe("taking a number apart", () => {
  function spelling(
    family: ConstantFamily | null,
    bits: bigint,
    role: ConstantRole = "value",
  ): string | undefined {
    const parts = family && decompose(family, bits, 4, role);
    return parts
      ? [...parts.constants.map(({ name }) => name), ...(parts.rest === 0n ? [] : [parts.rest])].join("|")
      : undefined;
  }

  function enumFamily(members: string): ConstantFamily {
    return familyOfEnum(new Declarations(X86_64.types).parseType(`enum e { ${members} }`) as EnumType);
  }

  it("gives fields, then flags, then what has no name", () => {
    const flags = libraryOf(X86_64).constants.family("open_flags");
    expect(spelling(flags, 0n)).toBe("O_RDONLY");
    expect(spelling(flags, 0o1101n)).toBe("O_WRONLY|O_CREAT|O_TRUNC");
    expect(spelling(flags, 0o4010002n)).toBe("O_RDWR|O_SYNC");
    expect(spelling(flags, 0o120n)).toBe("O_RDONLY|O_CREAT|16");
    expect(spelling(flags, 0o103n, "bits")).toBe("O_ACCMODE|O_CREAT");
    expect(spelling(flags, 0xffffffffn)).toBeUndefined();
  });

  it("goes by the platform", () => {
    const creates = [X86_64, DARWIN, WIN32].map((platform) =>
      spelling(libraryOf(platform).constants.family("open_flags"), 0x201n),
    );
    expect(creates).toEqual(["O_WRONLY|O_TRUNC", "O_WRONLY|O_CREAT", "_O_WRONLY|_O_TRUNC"]);
  });

  it("names on an unknown processor only what all share", () => {
    const table = new ConstantTable(LP64, "Loongarch");
    expect([table.family("errno"), spelling(table.family("whence"), 2n)]).toEqual([null, "SEEK_END"]);
    const sibling = new ConstantTable(LP64, "MIPS");
    expect([spelling(sibling.family("signal"), 18n), spelling(sibling.family("system_call"), 4001n)]).toEqual(
      ["SIGCHLD", undefined],
    );
  });

  it("joins the members of an enum only if they are flags", () => {
    expect(spelling(enumFamily("A = 1, B = 2, C = 8, AB = 3"), 11n)).toBe("C|AB");
    expect(spelling(enumFamily("A, B, C, D, E"), 5n)).toBeUndefined();
    expect(spelling(enumFamily("A = -1, B"), 0xffffffffn)).toBe("A");
  });
});
