/** 8-bit AVR, as GCC uses it. */
import type { Image } from "../../../loader/image.js";
import type { Address } from "../../../support/integers.js";
import { CodeReader } from "../../code-reader.js";
import { wideAccessAt } from "./avr-accesses.js";
import { chainAt } from "./avr-chains.js";
import { byteOperation, Z } from "./avr-encodings.js";
import type { Idiom, IdiomFinder, Processor } from "./processor.js";

/** `rcall .+0`, the shortest way to make room on the stack. */
const CALL_NEXT = 0xd000;
const JUMP = 0x940c;
/** libgcc's `__tablejump2__`, which jumps through the word of the program that `Z` gives the number of. */
const TABLE_JUMP = [0x0fee, 0x1fff, 0x9005, 0x91f4, 0x2de0, 0x9409];

export const AVR: Processor = {
  stackBias: 1,
  dataBase: 0x800000n,
  programSpaces: ["code", "codebyte"],
  idioms: avrIdioms,
  convention: (base) => ({ ...base, putsHighWordFirst: true }),
};

function avrIdioms(image: Image): IdiomFinder {
  const reader = new CodeReader(image, false);
  return ({ address }) => {
    reader.seek(address);
    if (reader.halfword(0) === CALL_NEXT) return { length: 2, flow: "next", meaning: makeRoom };
    return switchAt(reader, address) ?? chainAt(reader) ?? wideAccessAt(reader);
  };
}

const makeRoom: Idiom["meaning"] = (machine) =>
  machine.writeRegister("SP", machine.terms.add(machine.readRegister("SP"), -machine.returnAddressSize));

/** A switch adds the place of its table to `Z`, by subtracting the opposite, and goes on to the helper. */
function switchAt(reader: CodeReader, address: Address): Idiom | null {
  const [low, high] = [0, 2].map((distance) => byteOperation(reader.halfword(distance)).at(0));
  if (low?.name !== "sub" || low.register !== Z || low.number === undefined) return null;
  if (high?.name !== "sbc" || high.register !== Z + 1 || high.number === undefined) return null;
  const jump = reader.halfword(4);
  const isNear = jump >> 12 === 0xc;
  if (!isNear && jump !== JUMP) return null;
  const helper = isNear ? 6 + ((jump << 20) >> 19) : reader.halfword(6) * 2 - Number(address);
  if (!TABLE_JUMP.every((word, index) => reader.halfword(helper + index * 2) === word)) return null;
  const table = BigInt(-(low.number + high.number * 256) * 2);
  return {
    length: isNear ? 6 : 8,
    flow: "jump",
    lift: (builder, register) => {
      const slot = builder.add(builder.address(table), builder.mul(builder.get(register("Z")), 2));
      builder.jump(builder.load(slot, 2));
    },
  };
}
