/** The languages that need no data files. The table names their code without importing it. */
import type { Language } from "./language.js";
import type { Target } from "./target.js";

/** What the processors' modules export between them. */
export type Processors = typeof import("./x86/index.js") &
  typeof import("./aarch64/index.js") &
  typeof import("./riscv/index.js") &
  typeof import("./mips/index.js");

interface Row {
  readonly languageIds: readonly string[];
  readonly compilerSpecs: readonly string[];
  /** Imports as much as `create` needs. */
  readonly load: () => Promise<Partial<Processors>>;
  readonly create: (processors: Processors, compilerSpec: string) => Target;
}

function platformOf(compilerSpec: string): "gcc" | "windows" | "darwin" {
  return compilerSpec === "windows" || compilerSpec === "darwin" ? compilerSpec : "gcc";
}

function x86(bits: 32 | 64): Row {
  return {
    languageIds: [`x86:LE:${bits}:default`],
    compilerSpecs: ["gcc", "windows", "darwin"],
    load: () => import("./x86/index.js"),
    create: ({ createX86Target }, compilerSpec) => createX86Target(bits, platformOf(compilerSpec)),
  };
}

function mips(order: "LE" | "BE", wordSize: 4 | 8): Row {
  return {
    languageIds: [`MIPS:${order}:${wordSize * 8}:default`],
    compilerSpecs: order === "LE" && wordSize === 8 ? ["default", "gcc", "windows"] : ["default", "gcc"],
    load: () => import("./mips/index.js"),
    create: ({ createMipsTarget }) => createMipsTarget(order === "BE", wordSize),
  };
}

/** `usualAbi` is what the compiler spec `gcc` stands for. */
function riscv32(variants: readonly string[], usualAbi: string): Row {
  return {
    languageIds: variants.map((variant) => `RISCV:LE:32:${variant}`),
    compilerSpecs: ["gcc", "ilp32d", "ilp32f", "ilp32"],
    load: () => import("./riscv/index.js"),
    create: ({ createRiscvTarget }, spec) => createRiscvTarget(4, spec === "gcc" ? usualAbi : spec),
  };
}

const ROWS: readonly Row[] = [
  x86(64),
  x86(32),
  {
    languageIds: ["AARCH64:LE:64:v8A"],
    compilerSpecs: ["default", "gcc", "windows", "darwin"],
    load: () => import("./aarch64/index.js"),
    create: ({ createAarch64Target }, compilerSpec) => createAarch64Target(platformOf(compilerSpec)),
  },
  {
    languageIds: ["RISCV:LE:64:RV64I", "RISCV:LE:64:RV64GC", "RISCV:LE:64:default"],
    compilerSpecs: ["gcc"],
    load: () => import("./riscv/index.js"),
    create: ({ createRiscvTarget }) => createRiscvTarget(),
  },
  riscv32(["default", "RV32G", "RV32GC"], "ilp32d"),
  riscv32(["RV32I", "RV32IC", "RV32IMC"], "ilp32"),
  mips("LE", 4),
  mips("BE", 4),
  mips("LE", 8),
  mips("BE", 8),
];

export const BUILT_IN_LANGUAGE_IDS: readonly string[] = ROWS.flatMap(({ languageIds }) => languageIds);

export function builtInLanguages(processors: Processors): Language[] {
  return ROWS.flatMap(({ languageIds, compilerSpecs, create }) =>
    languageIds.map((languageId) => ({
      languageId,
      compilerSpecs,
      createTarget: (compilerSpec: string) => create(processors, compilerSpec),
    })),
  );
}

/** Imports the code of one language alone. Undefined if it is not built in. */
export async function importBuiltInLanguage(languageId: string): Promise<Language | undefined> {
  const processors = await ROWS.find(({ languageIds }) => languageIds.includes(languageId))?.load();
  if (processors === undefined) return undefined;
  return builtInLanguages(processors as Processors).find((language) => language.languageId === languageId);
}
