/** PowerPC, of 32 and 64 bits. */
import { intrinsic } from "../../../ir/intrinsic.js";
import { Op } from "../../../ir/ops.js";
import type { Grammar } from "../decode/grammar.js";
import { Code, type Operation, overlaps } from "../decode/pcode.js";
import { runsOnLinux } from "../hosting.js";
import {
  custom,
  declared,
  fence,
  fuse,
  linkLoad,
  nothing,
  numbered,
  storeConditional,
  systemCall,
  trap,
} from "./meanings.js";
import { powerPcStubs } from "./powerpc-stubs.js";
import type { Meaning, Processor, RewrittenOperation, Semantics, Source } from "./processor.js";

const CONDITION_BITS = [0, 1, 2, 3];

/** Linux gives an error as a number in the last page of addresses. */
const LAST_RESULT = -4096;

export const POWERPC: Processor = {
  linkRegister: "LR",
  startTableRegister: "r8",
  needed: ["CTR"],
  temporaries: /^(pc|r2Save|fp_\w+|RESERVE\w*)$/,
  flagBits: Object.fromEntries(
    numbered("cr", 0, 7)
      .split(" ")
      .map((name) => [name, CONDITION_BITS]),
  ),
  hasFixedContext: true,
  dataModel: { isCharSigned: false },
  operations: {
    syscall: supervisorCall,
    sync: fence,
    enforceInOrderExecutionIO: fence,
    instructionSynchronize: nothing,
    dataCacheBlockTouch: nothing,
    dataCacheBlockTouchForStore: nothing,
  },
  rewrite,
};

export const POWERPC_32: Processor = {
  ...POWERPC,
  idioms: powerPcStubs,
  threadRegister: "r2",
  convention: (base, registers) => ({
    ...base,
    floatArguments: registers(numbered("f", 1, 8)),
    preserved: [...base.preserved, ...registers(numbered("f", 14, 31))],
    alignsPairs: "always",
    homeSpace: 4,
    vaList: "sysv32",
    trustsNarrowArguments: true,
  }),
};

function rewrite({ stem, operations, operands, grammar }: Source): readonly RewrittenOperation[] | null {
  const fused = /^fn?m(?:add|sub)(s?)\.?$/.exec(stem);
  if (fused !== null) return fuse(operations, fused[1] === "" ? 8 : 4);
  switch (stem) {
    case "lwarx":
    case "ldarx":
      return linkLoad(operations);
    case "stwcx.":
    case "stdcx.":
      return conditionalStore(operations);
    case "fctiw":
    case "fctid":
      return operations.map((operation) =>
        operation.code === Code.FLOAT_TRUNC
          ? custom(operation.output, operation.inputs, toNearest)
          : operation,
      );
    case "mftb":
    case "mftbu":
    case "mfspr":
      return operations.map((operation) => readingTimeBase(operation, grammar));
    case "trap":
      return [custom(null, [], trap)];
    case "mffs":
      return [custom(operations[operations.length - 1].output, [], declared("read_fpscr"))];
    default:
      return stem.startsWith("mtfs") ? [custom(null, operands(), declared(stem))] : null;
  }
}

const READ_TIME_BASE = intrinsic({
  name: "__builtin_ppc_get_timebase",
  operands: [],
  result: "unsigned",
  isPure: false,
  isBuiltin: true,
});

/** The files take the time base for two registers that never change. On 64 bits the lower is the whole. */
function readingTimeBase(operation: Operation, { registers }: Grammar): RewrittenOperation {
  const half = ["TBLr", "TBUr"].findIndex((name) => {
    const register = registers.get(name);
    return register !== undefined && operation.inputs.some((input) => overlaps(input, register));
  });
  if (half < 0) return operation;
  return custom(operation.output, [], (machine, _, size) => {
    const { terms } = machine;
    return terms.resize(terms.shiftRight(machine.intrinsic(READ_TIME_BASE, [], 8), 32 * half), size);
  });
}

const toNearest: Meaning = ({ terms }, [value], size) =>
  terms.convert(Op.FLOAT_TRUNC, terms.unary(Op.FLOAT_ROUND_EVEN, value), size);

/** The files compute the address, test a reservation that they never set, and store what an operation gives. */
function conditionalStore(operations: readonly Operation[]): RewrittenOperation[] | null {
  const [test, call, store] = [Code.CBRANCH, Code.CALLOTHER, Code.STORE].map((wanted) =>
    operations.find(({ code }) => code === wanted),
  );
  if (test === undefined || call === undefined || store === undefined) return null;
  const attempt: Meaning = (machine, [address, value]) => {
    const { terms } = machine;
    const succeeded = storeConditional(machine, address, terms.resize(value, store.inputs[2].size));
    machine.writeRegister("cr0", terms.shiftLeft(succeeded, 1));
    return null;
  };
  return [
    ...operations.slice(0, operations.indexOf(test)),
    custom(null, [store.inputs[1], call.inputs[1]], attempt),
  ];
}

/** The kernel reports an error by the lowest bit of `cr0`, with its positive number in `r3`. */
function supervisorCall(machine: Semantics): null {
  const { terms } = machine;
  if (!runsOnLinux(machine.image)) {
    machine.opaque("system_call", [], 0);
    return null;
  }
  const result = systemCall(machine, `r0 ${numbered("r", 3, 8)}`);
  const failed = terms.less(terms.constant(LAST_RESULT, result.size), result);
  machine.writeRegister("r3", terms.select(failed, terms.negate(result), result));
  machine.writeRegister("cr0", failed);
  return null;
}
