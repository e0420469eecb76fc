/** The blocks that a run allocates. No address is used twice, so a use after `free` is a fault. */
import { alignUp } from "../../support/align.js";
import { lastAtOrBefore } from "../../support/search.js";
import { Stop } from "./stop.js";

export interface HeapBlock {
  readonly start: number;
  readonly size: number;
  readonly isZeroed: boolean;
  isFreed: boolean;
}

/** Between two blocks. A pointer in its nearer half still counts as one to the block. */
const GAP = 0x200;

export class Heap {
  /** The sizes that were asked for and refused. */
  readonly refusals: bigint[] = [];
  private readonly blocks: HeapBlock[] = [];

  constructor(
    private next: number,
    private readonly end: number,
  ) {}

  allocate(size: number, isZeroed: boolean): HeapBlock {
    const start = this.next + GAP;
    if (start + size > this.end) throw new Stop("unsupported", "allocates too much memory");
    this.next = start + alignUp(size, GAP);
    const block = { start, size, isZeroed, isFreed: false };
    this.blocks.push(block);
    return block;
  }

  blockNear(place: number): HeapBlock | null {
    const index = lastAtOrBefore(this.blocks, place + GAP / 2, ({ start }) => start);
    const block = this.blocks[index] as HeapBlock | undefined;
    return block !== undefined && place < block.start + block.size + GAP / 2 ? block : null;
  }

  /** The block that holds all of a range. */
  require(place: number, size: number, verb: string): HeapBlock {
    const block = this.blockNear(place);
    if (block?.isFreed) throw new Stop("faults", `${verb} a block that it has freed`);
    if (block !== null && place >= block.start && place + size <= block.start + block.size) return block;
    const where = block === null ? "" : ` of ${block.size} bytes, at offset ${place - block.start}`;
    throw new Stop("faults", `${verb} outside an allocated block${where}`);
  }
}
