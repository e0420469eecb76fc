/** Turns a `.cspec` into the data on types and calls that built-in targets have. */
import { X87_SIZE } from "../../ir/float.js";
import type { Register } from "../../ir/location.js";
import type { CallingConvention } from "../convention.js";
import type { DataModel } from "../target.js";
import type { Prototype, RegisterEntry } from "./files/compiler-spec.js";
import type { Machine } from "./lift/machine.js";
import { roundedSize } from "./lift/operations.js";

export function dataModelOf(machine: Machine, compilerId: string): DataModel {
  const { pointerSize } = machine;
  const { sizes, alignments, isCharSigned } = machine.specification.compilerSpec;
  const size = (type: string, fallback: number): number => sizes.get(`${type}_size`) ?? fallback;
  const intSize = roundedSize(size("integer", Math.min(pointerSize, 4)));
  const longDoubleValueSize = size("long_double", 8);
  return {
    pointerSize,
    intSize,
    longSize: roundedSize(size("long", Math.max(pointerSize, 4))),
    longDoubleSize: longDoubleValueSize === X87_SIZE ? 12 : longDoubleValueSize,
    longDoubleValueSize,
    wcharSize: size("wchar", intSize),
    isCharSigned: isCharSigned ?? true,
    wideAlignment: alignments.get(8) ?? 8,
    platform: platformOf(compilerId),
    ...machine.processor.dataModel,
  };
}

function platformOf(compilerId: string): DataModel["platform"] {
  if (compilerId === "windows") return "windows";
  return compilerId === "macosx" || compilerId === "darwin" ? "darwin" : "linux";
}

/** The first is the default. */
export function conventionsOf(machine: Machine): CallingConvention[] {
  const [usual, ...others] = machine.specification.compilerSpec.prototypes.map((prototype) =>
    conventionOf(machine, prototype),
  );
  const registers = (names: string): Register[] => holding(machine, names.split(" "));
  return [machine.processor.convention?.(usual, registers) ?? usual, ...others];
}

function conventionOf(machine: Machine, prototype: Prototype): CallingConvention {
  const { inputs, outputs, stack } = prototype;
  const { returnAddressSize, linkRegister, pointerSize } = machine;
  const isFloat = (entry: RegisterEntry): boolean => entry.isFloat;
  const isInteger = (entry: RegisterEntry): boolean => !entry.isFloat;
  const integerArguments = cellsOf(machine, inputs.filter(isInteger));
  const floatArguments = cellsOf(machine, inputs.filter(isFloat));
  const floatResults = cellsOf(machine, outputs.filter(isFloat));
  const extendedResult = floatResults.find(({ size }) => size === X87_SIZE);
  const integerResults = resultCells(machine, outputs.filter(isInteger));
  const { wordSize } = machine.dataSpace;
  return {
    // Ghidra gives the default this name on every processor, though only on x86 does it mean that the callee pops.
    name: prototype.name === "__stdcall" && !prototype.calleePops ? "__cdecl" : prototype.name,
    integerArguments,
    floatArguments,
    integerResults: integerResults.length > 0 ? integerResults : [integerArguments[0] ?? machine.linkedValue],
    floatResults: floatResults.filter(({ size }) => size !== X87_SIZE),
    extendedResult,
    widensFloats: floatArguments[0]?.size === 8 && inputs.some(({ widensFloats }) => widensFloats),
    preserved: holding(machine, prototype.unaffected).filter(
      (register) => register !== machine.stack.register && register !== linkRegister,
    ),
    linkRegister,
    returnAddressSize,
    stackArgumentOffset:
      stack === undefined ? returnAddressSize : stack.offset * wordSize - machine.stackBias,
    stackSlotSize: (stack?.alignment ?? 0) * wordSize || pointerSize,
    calleePops: prototype.calleePops,
    allocation: prototype.isPositional ? "positional" : "independent",
    floatOverflow: floatArguments.length > 0 ? "stack" : "integerRegisters",
    variadicArguments: prototype.variadicArguments,
    alignsPairs: prototype.alignsPairs ? "always" : "never",
    signExtendsWords: integerArguments[0]?.size === 8 && inputs.some(({ signExtends }) => signExtends),
    resultAddressRegister: machine.register(prototype.hiddenResultRegister ?? ""),
    vaList: "pointer",
  };
}

function holding(machine: Machine, names: readonly string[]): Register[] {
  const registers = names.flatMap((name) => {
    const varnode = machine.varnode(name);
    return varnode === undefined ? [] : machine.cells.registersOf(varnode);
  });
  return [...new Set(registers)];
}

/** For each entry of one register, the cell that holds its low end. */
function cellsOf(machine: Machine, entries: readonly RegisterEntry[]): Register[] {
  const single = entries.filter(({ registers }) => registers.length === 1);
  return [...new Set(single.flatMap(({ registers }) => holding(machine, registers).slice(0, 1)))];
}

/** A result may go on into the registers that a joined entry names, which come in the order of memory. */
function resultCells(machine: Machine, entries: readonly RegisterEntry[]): Register[] {
  const joined = entries.flatMap(({ registers }) =>
    holding(machine, machine.bigEndian ? registers : registers.toReversed()),
  );
  const [first, ...others] = new Set([...cellsOf(machine, entries), ...joined]);
  return first === undefined ? [] : [first, ...others.filter(({ size }) => size === first.size)];
}
