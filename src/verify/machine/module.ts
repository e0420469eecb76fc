/** The code of one image, lifted block by block as it is first reached. */
import type { Register } from "../../ir/location.js";
import type { Image } from "../../loader/image.js";
import type { Address } from "../../support/integers.js";
import type { Lifter, Target } from "../../targets/target.js";
import { type Exit, type LiftedBlock, liftBlock } from "./lift-block.js";
import { Routine } from "./routine.js";

/** How many blocks ahead to look for a reader of a flag. */
const LOOK_AHEAD = 4;
const MAX_CACHED_BLOCKS = 30_000;

export class Module {
  private readonly blocks = new Map<Address, LiftedBlock>();
  private readonly routines = new Map<Address, Routine>();
  private readonly flags: ReadonlySet<Register>;

  constructor(
    readonly image: Image,
    private readonly target: Target,
    private readonly lifter: Lifter = target.createLifter(image),
  ) {
    const lasting = new Set([...(target.entryConstants?.keys() ?? []), ...target.conventions[0].preserved]);
    this.flags = new Set(
      target.registers.filter((register) => register.size === 1 && !lasting.has(register)),
    );
  }

  routineAt(address: Address): Routine {
    let routine = this.routines.get(address);
    if (routine === undefined) {
      if (this.blocks.size > MAX_CACHED_BLOCKS)
        for (const cache of [this.blocks, this.routines]) cache.clear();
      routine = new Routine(
        this.blockAt(address),
        (exit, register) => !this.flags.has(register) || this.isReadAfter(exit, register, LOOK_AHEAD),
      );
      this.routines.set(address, routine);
    }
    return routine;
  }

  private blockAt(address: Address): LiftedBlock {
    let block = this.blocks.get(address);
    if (block === undefined) {
      block = liftBlock(this.target, this.lifter, this.image.contents.threadPointer ?? 0n, address);
      this.blocks.set(address, block);
    }
    return block;
  }

  /** Most flags are never read, and would cost more than all else. Only ARM's helpers return any. */
  private isReadAfter({ kind, target }: Exit, flag: Register, depth: number): boolean {
    if (kind !== "jump") return kind === "return" && this.target.languageId.startsWith("ARM");
    if (target === null || depth === 0) return true;
    const { reads, exits } = this.blockAt(target);
    if (reads.has(flag)) return true;
    return [...exits.values()].some(
      (exit) => !exit.registers.includes(flag) && this.isReadAfter(exit, flag, depth - 1),
    );
  }
}
