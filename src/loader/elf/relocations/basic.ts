/** For the remaining processors: the relocations that fill whole words, which are all that linked files need. */
import { DATA16, DATA32, DATA64, type Field } from "../../link/fields.js";
import { Machine } from "../machines.js";
import { type Abi, distance, dynamicRules, type Rule, store, storeAddress } from "./site.js";

const NONE = -1;
/** For processors that have no dynamic linking. */
const UNLINKED = { copy: NONE, jumpSlot: NONE, relative: NONE, indirect: NONE };

export function basicAbi(machine: Machine, word: Field): Abi {
  const abi = (dynamic: Abi["dynamic"], rules: Record<number, Rule>): Abi => ({
    rules: { ...dynamicRules(dynamic, word), ...rules },
    dynamic,
    threadPointer: ({ start }) => start,
  });
  const address32 = storeAddress(DATA32);
  const address64 = storeAddress(DATA64);
  const distance32 = store(DATA32, distance);
  const usual = { copy: 19, dataSlot: 20, jumpSlot: 21, relative: 22, indirect: NONE };
  switch (machine) {
    case Machine.M68k:
      return abi(usual, { 1: address32, 4: distance32 });
    case Machine.Sparc:
    case Machine.Sparc32Plus:
    case Machine.SparcV9:
      // A jump slot is code here, which the dynamic linker rewrites.
      return abi(
        { ...usual, jumpSlot: NONE, indirect: 249 },
        { 3: address32, 6: distance32, 23: address32, 32: address64, 54: address64 },
      );
    case Machine.Msp430:
      return abi(UNLINKED, {
        1: address32,
        3: storeAddress(DATA16),
        4: store(DATA16, distance),
        5: storeAddress(DATA16),
        6: store(DATA16, distance),
      });
    case Machine.SuperH:
      return abi(
        { copy: 162, dataSlot: 163, jumpSlot: 164, relative: 165, indirect: NONE },
        { 1: address32, 2: distance32 },
      );
    case Machine.LoongArch:
      return abi(
        { relative: 3, copy: 4, jumpSlot: 5, indirect: 12 },
        { 1: address32, 2: address64, 99: distance32 },
      );
    default:
      return abi(UNLINKED, {});
  }
}
