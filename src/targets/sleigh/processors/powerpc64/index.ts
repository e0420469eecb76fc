/** 64-bit PowerPC, under either version of its ELF ABI. */
import { CodeReader } from "../../../code-reader.js";
import { numbered } from "../meanings.js";
import { POWERPC } from "../powerpc.js";
import type { Processor } from "../processor.js";
import { instructionIdiom } from "./instructions.js";
import { globalEntry, Linkage } from "./linkage.js";

/** Every argument has a slot of eight bytes in the caller's frame, even if it is passed in a register. */
const REGISTER_SLOTS_SIZE = 64;

/** `headerSize` is that of the back chain, the saved link and the other slots at the bottom of each frame. */
function abi(headerSize: number): Processor {
  return {
    convention: (base, registers) => ({
      ...base,
      integerResults: registers("r3 r4"),
      floatResults: registers("f1 f2"),
      preserved: [
        ...base.preserved,
        ...registers(`r13 cr2 cr3 cr4 ${numbered("f", 14, 31)} ${numbered("vs", 52, 63)}`),
      ],
      stackArgumentOffset: headerSize + REGISTER_SLOTS_SIZE,
      homeSpace: headerSize + REGISTER_SLOTS_SIZE,
      allocation: "shadowed",
      variadicArguments: "integerRegisters",
      signExtendsWords: false,
      trustsNarrowArguments: true,
    }),
  };
}

const ELF_V1 = abi(48);
const ELF_V2 = abi(32);

const POWERPC_64: Processor = {
  ...POWERPC,
  threadRegister: "r13",
  globalRegister: "r2",
  branchTarget: globalEntry,
  idioms: (image, grammar) => {
    const linkage = image.contents.globalPointer === undefined ? null : new Linkage(image);
    const reader = new CodeReader(image, image.contents.bigEndian);
    const hasVsx = grammar.registers.has("vs63");
    return ({ address }) => {
      reader.seek(address);
      return linkage?.idiomAt(address) ?? (hasVsx ? instructionIdiom(reader.word(0)) : null);
    };
  },
  variants: { elfv1: ELF_V1, elfv2: ELF_V2 },
};

export const POWERPC_64_BIG_ENDIAN: Processor = { ...POWERPC_64, ...ELF_V1 };
export const POWERPC_64_LITTLE_ENDIAN: Processor = { ...POWERPC_64, ...ELF_V2 };
