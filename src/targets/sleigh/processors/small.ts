/** Processors that need only a few facts beyond their files. */
import { trap } from "./meanings.js";
import type { Processor } from "./processor.js";

export const MSP430: Processor = { temporaries: /^PC$/, masksAddresses: true };

export const M68K: Processor = {
  temporaries: /^PC$/,
  signedLess: [["NF", "VF"]],
  resultCopies: { A0: "D0" },
};

export const SPARC_32: Processor = {
  linkRegister: "o7",
  hasRegisterWindows: true,
  operations: { IllegalInstructionTrap: trap },
};

export const SPARC_64: Processor = { ...SPARC_32, stackBias: 2047 };
