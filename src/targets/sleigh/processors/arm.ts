/** 32-bit ARM with Thumb. */
import { Op } from "../../../ir/ops.js";
import { Code, isSameVarnode, type Operation, type Varnode } from "../decode/pcode.js";
import { runsOnLinux } from "../hosting.js";
import type { Term } from "../lift/terms.js";
import { fixedToFloat, floatToFixed } from "./arm-conversions.js";
import { armIdioms } from "./arm-idioms.js";
import { armModes } from "./arm-modes.js";
import {
  custom,
  declared,
  fence,
  fuse,
  linkLoad,
  nothing,
  quiet,
  replaceCalls,
  storeConditional,
  systemCall,
  trap,
} from "./meanings.js";
import type { Meaning, Processor, RewrittenOperation, Semantics, Source } from "./processor.js";

/** The operands of `mrc p15, 0, _, c13, c0, 3`, in the order of the files. */
const THREAD_POINTER_REGISTER = "15,0,3,13,0";

const LOGICAL = /^(and|bic|eor|mov|mvn|orn|orr|teq|tst)$/;

type Amendment = NonNullable<Processor["convention"]>;

const hardFloat: Amendment = (base, registers) => ({
  ...base,
  floatResults: base.floatResults.slice(0, 2),
  integerResults: registers("r0 r1"),
  trustsNarrowArguments: true,
});

const softFloat: Amendment = (base, registers) => ({
  ...hardFloat(base, registers),
  floatArguments: [],
  floatResults: [],
  floatOverflow: "integerRegisters",
});

export const ARM: Processor = {
  linkRegister: "lr",
  temporaries: /^(pc|tmp(NG|ZR|CY|OV)|shift_carry|mult_addr|mult_dat\d+|TB|ISAModeSwitch)$/,
  flagBits: { fpscr: [28, 29, 30, 31] },
  signedLess: [["NG", "OV"]],
  hasLiteralPools: true,
  dataModel: { isCharSigned: false },
  convention: hardFloat,
  variants: {
    softfp: { convention: softFloat },
    darwin: {
      convention: (base, registers) => ({ ...softFloat(base, registers), alignsPairs: "never" }),
      dataModel: { isCharSigned: true, wideAlignment: 4 },
    },
  },
  operations: {
    setISAMode: nothing,
    ExclusiveAccess: nothing,
    ClearExclusiveLocal: nothing,
    HintPreloadData: nothing,
    HintPreloadDataForWrite: nothing,
    HintPreloadInstruction: nothing,
    DataMemoryBarrier: fence,
    DataSynchronizationBarrier: fence,
    FixedToFP: fixedToFloat,
    FPToFixed: floatToFixed,
    software_udf: trap,
    software_interrupt: supervisorCall,
    coproc_movefrom_User_R_Thread_and_Process_ID: (machine) => machine.threadPointer(),
    coprocessor_movefromRt: readCoprocessor,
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

function readCoprocessor(machine: Semantics, args: Term[], size: number): Term {
  const isThreadPointer = args.map(({ literal }) => literal).join() === THREAD_POINTER_REGISTER;
  return isThreadPointer ? machine.threadPointer() : machine.opaque("read_coprocessor", args, size);
}

function rewrite(source: Source): readonly RewrittenOperation[] | null {
  const { stem, operations } = source;
  if (/^vfn?m[as]/.test(stem)) return fuse(operations);
  if (/^(ldrex|ldaex)[bh]?$/.test(stem)) return linkLoad(operations);
  if (/^(strex|stlex)[bh]?$/.test(stem)) return exclusiveStore(source);
  if (stem === "ldr") return popAsReturn(source);
  if (LOGICAL.test(stem)) return withShifterCarry(source);
  if (stem === "vcmp") return carryWhenUnordered(operations);
  return stem === "vmrs" || stem === "vmsr" ? moveStatus(source) : null;
}

/** `pop {pc}` is encoded as a load, which the files take for a jump. */
function popAsReturn({ operations, grammar }: Source): RewrittenOperation[] | null {
  const stack = grammar.registers.get("sp");
  const last = operations.at(-1);
  const movesStack = operations.some(({ output }) => !!stack && !!output && isSameVarnode(output, stack));
  return last?.code === Code.BRANCHIND && movesStack
    ? operations.with(-1, { ...last, code: Code.RETURN })
    : null;
}

/** The files lose the bit that a shifted operand leaves in the carry flag. GCC's division by 2^n reads it. */
function withShifterCarry({ operations, grammar }: Source): RewrittenOperation[] | null {
  const [shifted, zero, carry] = ["shift_carry", "ZR", "CY"].map((name) => grammar.registers.get(name));
  const isWritten = (varnode: Varnode): boolean =>
    operations.some(({ output }) => output !== null && isSameVarnode(output, varnode));
  if (!shifted || !zero || !carry || !isWritten(shifted) || !isWritten(zero)) return null;
  return [...operations, { code: Code.COPY, output: carry, inputs: [shifted] }];
}

/** The files clear the carry flag where an operand is NaN, but the processor sets it. */
function carryWhenUnordered(operations: readonly Operation[]): RewrittenOperation[] {
  const isNotLess: Meaning = ({ terms }, [b, a]) => terms.boolNot(terms.binary(Op.FLOAT_LESS, a, b));
  return operations.map((operation) =>
    operation.code === Code.FLOAT_LESSEQUAL
      ? quiet(operation.output, operation.inputs, isNotLess)
      : operation,
  );
}

/** The whole status register holds modes and exceptions, which the files do not follow, so its moves must show. */
function moveStatus({ operations, grammar }: Source): RewrittenOperation[] | null {
  const status = grammar.registers.get("fpscr");
  const isStatus = (varnode: Varnode | null): boolean =>
    !!status && !!varnode && isSameVarnode(varnode, status);
  const last = operations.at(-1);
  if (last?.code !== Code.COPY) return null;
  const { output, inputs } = last;
  if (isStatus(output)) return operations.with(-1, custom(null, inputs, declared("write_fpscr")));
  return isStatus(inputs[0]) ? operations.with(-1, custom(output, [], declared("read_fpscr"))) : null;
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
