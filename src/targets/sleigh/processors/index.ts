/** Finds what defib knows of a language's processor. */
import type { LanguageDefinition } from "../files/definitions.js";
import { ARM } from "./arm.js";
import { AVR } from "./avr.js";
import { POWERPC, POWERPC_32 } from "./powerpc.js";
import { POWERPC_64_BIG_ENDIAN, POWERPC_64_LITTLE_ENDIAN } from "./powerpc64/index.js";
import type { Processor } from "./processor.js";
import { M68K, MSP430, SPARC_32, SPARC_64 } from "./small.js";

/** By the start of the language id. The first match counts. */
const PROCESSORS: readonly (readonly [RegExp, Processor])[] = [
  [/^ARM:/, ARM],
  [/^PowerPC:\w+:32:/, POWERPC_32],
  [/^PowerPC:.*32addr/, POWERPC],
  [/^PowerPC:BE:/, POWERPC_64_BIG_ENDIAN],
  [/^PowerPC:/, POWERPC_64_LITTLE_ENDIAN],
  [/^avr8:/, AVR],
  [/^TI_MSP430/, MSP430],
  [/^68000:/, M68K],
  [/^sparc:BE:32:/, SPARC_32],
  [/^sparc:/, SPARC_64],
  [/^MIPS:/, { linkRegister: "ra", temporaries: /^pc$/ }],
  [/^(RISCV|Loongarch):/, { linkRegister: "ra" }],
  [/^AARCH64:/, { linkRegister: "x30", signedLess: [["NG", "OV"]] }],
  [/^SuperH4:/, { linkRegister: "PR", hasLiteralPools: true }],
  [/^SuperH:/, { linkRegister: "pr", hasLiteralPools: true }],
];

export function processorFor({ id }: LanguageDefinition): Processor {
  return PROCESSORS.find(([pattern]) => pattern.test(id))?.[1] ?? {};
}
