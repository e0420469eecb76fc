/** DWARF's numbers for the general registers, from each processor's ABI. */

import type { Register } from "../ir/location.js";
import type { Target } from "../targets/target.js";

const X86_64 = ["rax", "rdx", "rcx", "rbx", "rsi", "rdi", "rbp", "rsp"];
const X86_32 = ["eax", "ecx", "edx", "ebx", "esp", "ebp", "esi", "edi"];
const FIRST_XMM = 17;

/** These processors list their general registers in DWARF's order. */
const STACK_POINTER_NUMBERS: Readonly<Record<string, number | undefined>> = { RISCV: 2, MIPS: 29 };

export function dwarfRegister(
  { languageId, registers, stackPointer, dataModel }: Target,
  number: number,
): Register | undefined {
  const [processor] = languageId.split(":");
  const named = (name: string | undefined): Register | undefined =>
    registers.find((register) => register.name === name);
  if (processor === "x86" && dataModel.pointerSize === 4) return named(X86_32[number]);
  if (processor === "x86")
    return named(X86_64[number] ?? (number < FIRST_XMM ? `r${number}` : `xmm${number - FIRST_XMM}`));
  const anchor = STACK_POINTER_NUMBERS[processor];
  if (anchor !== undefined) return registers[stackPointer.index + number - anchor];
  return named(processor === "AARCH64" ? `x${number}` : `r${number}`);
}
