/** 32-bit ARM with Thumb. */
import { Code } from "../decode/pcode.js";
import type { Term } from "../lift/terms.js";
import { armIdioms } from "./arm-idioms.js";
import { armModes } from "./arm-modes.js";
import {
  custom,
  fence,
  fuse,
  linkLoad,
  nothing,
  replaceCalls,
  runsOnLinux,
  storeConditional,
  systemCall,
  trap,
} from "./meanings.js";
import type { Meaning, Processor, RewrittenOperation, Semantics, Source } from "./processor.js";

export const ARM: Processor = {
  linkRegister: "lr",
  temporaries: /^(pc|tmp(NG|ZR|CY|OV)|shift_carry|mult_addr|mult_dat\d+|TB|ISAModeSwitch)$/,
  flagBits: { fpscr: [28, 29, 30, 31] },
  signedLess: [["NG", "OV"]],
  hasLiteralPools: true,
  dataModel: { isCharSigned: false },
  convention: (base, registers) => ({
    ...base,
    floatResults: base.floatResults.slice(0, 2),
    integerResults: registers("r0 r1"),
  }),
  operations: {
    setISAMode: nothing,
    ExclusiveAccess: nothing,
    ClearExclusiveLocal: nothing,
    HintPreloadData: nothing,
    HintPreloadDataForWrite: nothing,
    HintPreloadInstruction: nothing,
    DataMemoryBarrier: fence,
    DataSynchronizationBarrier: fence,
    software_udf: trap,
    software_interrupt: supervisorCall,
    coproc_movefrom_User_R_Thread_and_Process_ID: (machine) => machine.threadPointer(),
  },
  rewrite,
  modes: armModes,
  idioms: armIdioms,
  codeAddress: (pointer) => pointer & ~1n,
};

function supervisorCall(machine: Semantics, [number]: Term[]): null {
  const isLinux = number.literal === 0n && runsOnLinux(machine.image);
  if (isLinux) machine.writeRegister("r0", systemCall(machine, "r7 r0 r1 r2 r3 r4 r5"));
  else machine.opaque("software_interrupt", [number], 0);
  return null;
}

function rewrite(source: Source): readonly RewrittenOperation[] | null {
  const { stem, operations } = source;
  if (/^vfn?m[as]/.test(stem)) return fuse(operations);
  if (/^(ldrex|ldaex)[bh]?$/.test(stem)) return linkLoad(operations);
  if (/^(strex|stlex)[bh]?$/.test(stem)) return exclusiveStore(source);
  return null;
}

/** The files ask whether the store may happen, clear the status register, and store. Here the store decides. */
function exclusiveStore(source: Source): RewrittenOperation[] {
  const status =
    source.operations.findLast(({ output }) => output?.space.kind === "register")?.output ?? null;
  const store: Meaning = (machine, [address, value]) =>
    machine.terms.boolNot(storeConditional(machine, address, value));
  return replaceCalls(source, "hasExclusiveAccess", ({ terms }) => terms.boolean(true)).map((operation) =>
    operation.code === Code.STORE ? custom(status, operation.inputs.slice(1), store) : operation,
  );
}
