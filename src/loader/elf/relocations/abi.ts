/** Finds the relocation rules of a file's processor. */

import type { Encoding } from "../../../support/byte-reader.js";
import type { ImageBuilder } from "../../image-builder.js";
import { DATA32, DATA64 } from "../../link/fields.js";
import type { ThreadBlock } from "../../link/object-file.js";
import type { ElfFile } from "../file.js";
import { Machine } from "../machines.js";
import { aarch64Abi } from "./aarch64.js";
import { armAbi } from "./arm.js";
import { basicAbi } from "./basic.js";
import { mipsAbi } from "./mips.js";
import { powerPc64Abi, powerPcAbi } from "./powerpc.js";
import { riscVAbi } from "./riscv.js";
import type { Abi } from "./site.js";
import { i386Abi, x86_64Abi } from "./x86.js";

const built = new Map<string, Abi>();

export function abiOf({ machine, encoding }: ElfFile): Abi {
  const key = `${machine} ${encoding.wordSize} ${encoding.bigEndian}`;
  const abi = built.get(key) ?? buildAbi(machine, encoding);
  built.set(key, abi);
  return abi;
}

function buildAbi(machine: Machine, { wordSize, bigEndian }: Encoding): Abi {
  const word = wordSize === 8 ? DATA64 : DATA32;
  switch (machine) {
    case Machine.X86_64:
      return x86_64Abi();
    case Machine.I386:
      return i386Abi();
    case Machine.Aarch64:
      return aarch64Abi(bigEndian);
    case Machine.RiscV:
      return riscVAbi(word);
    case Machine.Mips:
      return mipsAbi(word);
    case Machine.Arm:
      return armAbi(bigEndian);
    case Machine.PowerPc:
      return powerPcAbi();
    case Machine.PowerPc64:
      return powerPc64Abi();
    default:
      return basicAbi(machine, word);
  }
}

export function setThreadPointers(builder: ImageBuilder, abi: Abi, block: ThreadBlock): void {
  builder.threadPointer = abi.threadPointer(block);
  builder.threadBlockBase = block.start + (abi.threadBlockBias ?? 0n);
}
