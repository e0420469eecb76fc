/** The procedure call standard (AAPCS64) and C's type sizes, and how Apple and Microsoft depart from them. */
import type { CallingConvention } from "../convention.js";
import type { DataModel } from "../target.js";
import { V, X } from "./registers.js";

export type Aarch64CompilerSpec = "gcc" | "windows" | "darwin";

const LOW_CELLS = V.map(([low]) => low);

const AAPCS64: CallingConvention = {
  name: "__cdecl",
  integerArguments: X.slice(0, 8),
  floatArguments: LOW_CELLS.slice(0, 8),
  integerResults: X.slice(0, 2),
  floatResults: LOW_CELLS.slice(0, 4),
  upperHalves: new Map(V.slice(0, 8).map(([low, high]) => [low, high])),
  preserved: [...X.slice(19, 30), ...LOW_CELLS.slice(8, 16)],
  linkRegister: X[30],
  returnAddressSize: 0,
  stackArgumentOffset: 0,
  stackSlotSize: 8,
  allocation: "independent",
  floatOverflow: "stack",
  variadicArguments: "asNamed",
  alignsPairs: "always",
  resultAddressRegister: X[8],
  vaList: "aapcs64",
};

/** Apple and Microsoft both keep `x18` for the system. */
const PRESERVED_WITH_PLATFORM_REGISTER = [X[18], ...AAPCS64.preserved];

export const CONVENTIONS: Readonly<Record<Aarch64CompilerSpec, CallingConvention>> = {
  gcc: AAPCS64,
  darwin: {
    ...AAPCS64,
    preserved: PRESERVED_WITH_PLATFORM_REGISTER,
    packsStackArguments: true,
    variadicArguments: "stack",
    alignsPairs: "never",
    vaList: "pointer",
  },
  windows: {
    ...AAPCS64,
    preserved: PRESERVED_WITH_PLATFORM_REGISTER,
    variadicArguments: "integerRegisters",
    vaList: "pointer",
  },
};

const LINUX: DataModel = {
  pointerSize: 8,
  intSize: 4,
  longSize: 8,
  longDoubleSize: 16,
  longDoubleValueSize: 16,
  wcharSize: 4,
  isCharSigned: false,
  wideAlignment: 8,
  platform: "linux",
};

const DARWIN: DataModel = {
  ...LINUX,
  longDoubleSize: 8,
  longDoubleValueSize: 8,
  isCharSigned: true,
  platform: "darwin",
};

export const DATA_MODELS: Readonly<Record<Aarch64CompilerSpec, DataModel>> = {
  gcc: LINUX,
  darwin: DARWIN,
  windows: { ...DARWIN, longSize: 4, wcharSize: 2, platform: "windows" },
};
