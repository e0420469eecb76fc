/** PowerPC, of 32 and 64 bits. */
import { fence, fuse, linkLoad, nothing, numbered } from "./meanings.js";
import { powerPcStubs } from "./powerpc-stubs.js";
import type { Processor, RewrittenOperation, Source } from "./processor.js";

const CONDITION_BITS = [0, 1, 2, 3];

const POWERPC: Processor = {
  linkRegister: "LR",
  needed: ["CTR"],
  temporaries: /^(pc|r2Save)$/,
  flagBits: Object.fromEntries(
    numbered("cr", 0, 7)
      .split(" ")
      .map((name) => [name, CONDITION_BITS]),
  ),
  hasFixedContext: true,
  dataModel: { isCharSigned: false },
  operations: {
    sync: fence,
    enforceInOrderExecutionIO: fence,
    instructionSynchronize: nothing,
    dataCacheBlockTouch: nothing,
    dataCacheBlockTouchForStore: nothing,
  },
  rewrite,
};

export const POWERPC_64: Processor = POWERPC;

export const POWERPC_32: Processor = {
  ...POWERPC,
  idioms: powerPcStubs,
  convention: (base, registers) => ({
    ...base,
    floatArguments: registers(numbered("f", 1, 8)),
    preserved: [...base.preserved, ...registers(numbered("f", 14, 31))],
    alignsPairs: "always",
    homeSpace: 4,
  }),
};

function rewrite({ stem, operations }: Source): readonly RewrittenOperation[] | null {
  const fused = /^fn?m(?:add|sub)(s?)\.?$/.exec(stem);
  if (fused !== null) return fuse(operations, fused[1] === "" ? 8 : 4);
  return /^l[wd]arx$/.test(stem) ? linkLoad(operations) : null;
}
