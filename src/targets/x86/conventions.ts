/** The calling conventions of x86. */
import type { Register } from "../../ir/location.js";
import type { CallingConvention } from "../convention.js";
import { type Bits, General } from "./instruction.js";
import type { Registers } from "./registers.js";

export type CompilerSpec = "gcc" | "windows" | "darwin";

export function conventionsFor(bits: Bits, spec: CompilerSpec, registers: Registers): CallingConvention[] {
  if (bits === 32) return conventions32(registers, spec);
  return spec === "windows"
    ? [microsoft64(registers), { ...systemV64(registers), name: "__sysv_abi", attribute: "sysv_abi" }]
    : [systemV64(registers), { ...microsoft64(registers), name: "__ms_abi", attribute: "ms_abi" }];
}

function general(registers: Registers, ...numbers: General[]): Register[] {
  return numbers.map((number) => registers.general[number]);
}

function firstVectors(registers: Registers, count: number): Register[] {
  return registers.vectors.slice(0, count).map(([low]) => low);
}

/** What every convention leaves as it was. */
function alwaysPreserved(registers: Registers): Register[] {
  return [...general(registers, General.BX, General.BP), registers.direction, registers.controlWord];
}

function systemV64(registers: Registers): CallingConvention {
  return {
    name: "__cdecl",
    integerArguments: general(
      registers,
      General.DI,
      General.SI,
      General.DX,
      General.CX,
      General.R8,
      General.R9,
    ),
    floatArguments: firstVectors(registers, 8),
    integerResults: general(registers, General.AX, General.DX),
    floatResults: firstVectors(registers, 2),
    extendedResult: registers.stack[0],
    upperHalves: new Map(registers.vectors.slice(0, 8).map(([low, high]) => [low, high])),
    preserved: [...alwaysPreserved(registers), ...registers.general.slice(General.R12)],
    returnAddressSize: 8,
    stackArgumentOffset: 8,
    stackSlotSize: 8,
    allocation: "independent",
    floatOverflow: "stack",
    variadicArguments: "asNamed",
    alignsPairs: "never",
    floatCountRegister: registers.general[General.AX],
    mixesResults: true,
    vaList: "sysv64",
  };
}

function microsoft64(registers: Registers): CallingConvention {
  return {
    name: "__cdecl",
    integerArguments: general(registers, General.CX, General.DX, General.R8, General.R9),
    floatArguments: firstVectors(registers, 4),
    integerResults: general(registers, General.AX),
    floatResults: firstVectors(registers, 1),
    preserved: [
      ...alwaysPreserved(registers),
      ...general(registers, General.SI, General.DI),
      ...registers.general.slice(General.R12),
      ...registers.vectors.slice(6, 16).flatMap((cells) => cells.slice(0, 2)),
    ],
    returnAddressSize: 8,
    stackArgumentOffset: 40,
    homeSpace: 32,
    stackSlotSize: 8,
    allocation: "positional",
    floatOverflow: "stack",
    variadicArguments: "integerRegisters",
    alignsPairs: "never",
    vaList: "pointer",
  };
}

function conventions32(registers: Registers, spec: CompilerSpec): CallingConvention[] {
  const cdecl: CallingConvention = {
    name: "__cdecl",
    integerArguments: [],
    floatArguments: [],
    integerResults: general(registers, General.AX, General.DX),
    floatResults: [],
    extendedResult: registers.stack[0],
    preserved: [...alwaysPreserved(registers), ...general(registers, General.SI, General.DI)],
    returnAddressSize: 4,
    stackArgumentOffset: 4,
    stackSlotSize: 4,
    allocation: "independent",
    floatOverflow: "stack",
    variadicArguments: "stack",
    alignsPairs: "never",
    vaList: "pointer",
  };
  const popping = (attribute: string, ...numbers: General[]): CallingConvention => ({
    ...cdecl,
    name: `__${attribute}`,
    attribute,
    integerArguments: general(registers, ...numbers),
    calleePops: true,
  });
  return [
    { ...cdecl, popsResultAddress: spec !== "windows" },
    popping("stdcall"),
    popping("fastcall", General.CX, General.DX),
    popping("thiscall", General.CX),
    {
      ...cdecl,
      name: "__regparm3",
      attribute: "regparm(3)",
      integerArguments: general(registers, General.AX, General.DX, General.CX),
    },
  ];
}
