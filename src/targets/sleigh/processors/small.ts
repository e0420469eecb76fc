/** Processors that need only a few facts beyond their files. */
import type { Processor } from "./processor.js";

export const AVR: Processor = { stackBias: 1, dataBase: 0x800000n };

export const MSP430: Processor = { temporaries: /^PC$/, masksAddresses: true };

export const M68K: Processor = {
  temporaries: /^PC$/,
  signedLess: [["NF", "VF"]],
  resultCopies: { A0: "D0" },
};

export const SPARC_64: Processor = { linkRegister: "o7" };

export const SPARC_32: Processor = SPARC_64;
