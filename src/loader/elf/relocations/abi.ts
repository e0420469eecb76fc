/** Finds the relocation rules of a file's processor. */
import type { ImageBuilder } from "../../image-builder.js";
import type { ThreadBlock } from "../../link/object-file.js";
import type { ElfFile } from "../file.js";
import { Machine } from "../machines.js";
import type { Abi } from "./site.js";
import { i386Abi, x86_64Abi } from "./x86.js";

const built = new Map<string, Abi>();

export function abiOf({ machine, encoding }: ElfFile): Abi {
  const key = `${machine} ${encoding.wordSize} ${encoding.bigEndian}`;
  const abi = built.get(key) ?? buildAbi(machine);
  built.set(key, abi);
  return abi;
}

function buildAbi(machine: Machine): Abi {
  switch (machine) {
    case Machine.X86_64:
      return x86_64Abi();
    case Machine.I386:
      return i386Abi();
    default:
      return {
        rules: {},
        dynamic: { copy: -1, relative: -1, indirect: -1, jumpSlot: -1 },
        threadPointer: ({ start }) => start,
      };
  }
}

export function setThreadPointers(builder: ImageBuilder, abi: Abi, block: ThreadBlock): void {
  builder.threadPointer = abi.threadPointer(block);
  builder.threadBlockBase = block.start + (abi.threadBlockBias ?? 0n);
}
