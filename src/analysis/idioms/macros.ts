/** Puts back `errno`, and the functions of `<ctype.h>`, which the C library's headers make into table lookups. */

import { ValueFactory } from "../../ir/factory.js";
import type { Value } from "../../ir/function.js";
import { type Intrinsic, intrinsic } from "../../ir/intrinsic.js";
import { isExtension, Op } from "../../ir/ops.js";
import { exactLog2 } from "../../support/integers.js";
import { removeDeadCode } from "../queries/dead-code.js";
import { importedName, isLocator } from "../queries/effects.js";
import { buildSum, linearForm } from "../queries/linear.js";
import { constantOperand, isZero } from "../queries/patterns.js";
import { sourcesOf } from "../queries/phis.js";
import type { Analysis } from "../state/context.js";

export const ERRNO_ADDRESS = intrinsic({
  name: "__errno_location",
  operands: [],
  result: "pointer",
  isPure: true,
});

/** The function that gives the address of `errno`, by platform. */
export const ERRNO_LOCATORS = { linux: ERRNO_ADDRESS.name, darwin: "__error", windows: "_errno" } as const;

/** glibc's classes, by their bit in the two bytes of a table entry, the later byte first. */
const CLASSES = "upper lower alpha digit xdigit space print graph blank cntrl punct alnum".split(" ");
const CASE_TABLES: Readonly<Record<string, string>> = {
  __ctype_tolower_loc: "tolower",
  __ctype_toupper_loc: "toupper",
};
const CLASS_TABLE = "__ctype_b_loc";
const INT_SIZE = 4;

export function restoreLibraryMacros({ fn }: Analysis): boolean {
  const calls = fn.values(Op.CALL).filter((call) => isLocator(importedName(call)));
  if (calls.length === 0) return false;
  const build = new ValueFactory(fn);
  for (const access of fn.values()) {
    if (access.block === null || (access.op !== Op.LOAD && access.op !== Op.STORE)) continue;
    build.before(access);
    if (locatorOf(access.args[0]) === ERRNO_ADDRESS.name)
      access.setArg(0, build.intrinsic(ERRNO_ADDRESS, [], fn.pointerSize));
    else if (access.op === Op.LOAD) restoreLookup(access, build);
  }
  removeDeadCode({ fn });
  for (const call of calls) {
    if (call.uses.length === 0) call.remove();
  }
  return true;
}

/** The function that gave a pointer, if it is the same on every path. */
function locatorOf(pointer: Value): string | null {
  if (pointer.op !== Op.MULTIEQUAL) return importedName(pointer);
  const [name = null, ...others] = sourcesOf([pointer])
    .filter(({ op }) => op !== Op.UNDEFINED)
    .map(importedName);
  return others.every((other) => other === name) ? name : null;
}

function tableOf(base: Value): string | null {
  if (base.op !== Op.LOAD && base.op !== Op.MULTIEQUAL) return null;
  const [name, ...others] = sourcesOf([base]).map(({ op, args }) =>
    op === Op.LOAD ? locatorOf(args[0]) : null,
  );
  return isLocator(name) && name !== ERRNO_ADDRESS.name && others.every((other) => other === name)
    ? name
    : null;
}

function characterFunction(name: string): Intrinsic {
  return intrinsic({
    name: `__builtin_${name}`,
    operands: ["signed"],
    result: "signed",
    isPure: true,
    isBuiltin: true,
    readsMemory: true,
  });
}

function restoreLookup(load: Value, build: ValueFactory): void {
  const { terms, constant } = linearForm(load.args[0]);
  const base = terms.find(({ value, factor }) => factor === 1n && tableOf(value) !== null);
  const table = base === undefined ? null : tableOf(base.value);
  if (table === null) return;
  const entrySize = table === CLASS_TABLE ? 2n : 4n;
  const indices = terms.filter((term) => term !== base);
  const within = Number(((constant % entrySize) + entrySize) % entrySize);
  if (
    indices.length === 0 ||
    indices.some(({ factor }) => factor % entrySize !== 0n) ||
    within + load.size > entrySize
  )
    return;
  const scaled = indices.map(({ value, factor }) => ({ value, factor: factor / entrySize }));
  const index = buildSum(build, scaled, (constant - BigInt(within)) / entrySize, build.fn.pointerSize);
  const call = (name: string): Value =>
    build.before(load).intrinsic(characterFunction(name), [build.resize(index, INT_SIZE)], INT_SIZE);
  if (table !== CLASS_TABLE) {
    const offset = build.fn.bigEndian ? INT_SIZE - within - load.size : within;
    load.replaceWith(build.extract(call(CASE_TABLES[table]), offset, load.size));
    return;
  }
  for (const masked of maskingUses(load)) {
    const name = CLASSES[classBit(masked.args[1].literal, load.size, within, build.fn.bigEndian)];
    const isTest = ({ op, args }: Value): boolean =>
      (op === Op.INT_EQUAL || op === Op.INT_NOTEQUAL) && isZero(args[1]);
    if (name === undefined || !masked.uses.every(isTest)) continue;
    const result = call(`is${name}`);
    for (const test of [...masked.uses]) test.setArgs([result, build.constant(0, INT_SIZE)]);
  }
}

function maskingUses(entry: Value): Value[] {
  const users = entry.uses.flatMap((user) =>
    isExtension(user.op) || (user.op === Op.SUBPIECE && user.offset === 0) ? user.uses : user,
  );
  return users.filter((user) => constantOperand(user, Op.INT_AND) !== null);
}

/** Negative unless the mask is one bit of the bytes that were loaded. */
function classBit(mask: bigint, size: number, within: number, bigEndian: boolean): number {
  const bit = exactLog2(mask);
  if (bit < 0 || bit >= size * 8) return -1;
  const byte = within + (bigEndian ? size - 1 - (bit >> 3) : bit >> 3);
  return (1 - byte) * 8 + (bit & 7);
}
