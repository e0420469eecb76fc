/** Accesses to some lanes of eight bytes. The others are not touched, so they may lie past the end of a page. */
import { type Intrinsic, intrinsic } from "../../../ir/intrinsic.js";
import { toUnsigned } from "../../../support/integers.js";

/** The offsets of the lanes that the low bits of `mask` turn on. */
function offsetsIn(mask: bigint, laneSize: number): bigint[] {
  const lanes = Array.from({ length: 8 / laneSize }, (_, lane) => BigInt(lane));
  return lanes.filter((lane) => (mask >> lane) & 1n).map((lane) => lane * BigInt(laneSize));
}

function loadLanes(size: number): Intrinsic {
  const name = `load_lanes${size * 8}`;
  return intrinsic({
    name,
    operands: ["pointer", "unsigned"],
    result: "unsigned",
    isPure: false,
    readsMemory: true,
    definition: `static uint64_t ${name}(const void *from, uint8_t mask) {
  uint64_t lanes = 0;
  for (int at = 0; at < 8; at += ${size}, mask >>= 1)
    if (mask & 1)
      __builtin_memcpy((char *)&lanes + at, (const char *)from + at, ${size});
  return lanes;
}`,
    execute: ([from, mask], _, memory) =>
      offsetsIn(mask, size).reduce((lanes, at) => lanes | (memory.read(from + at, size) << (8n * at)), 0n),
  });
}

function storeLanes(size: number): Intrinsic {
  const name = `store_lanes${size * 8}`;
  return intrinsic({
    name,
    operands: ["pointer", "unsigned", "unsigned"],
    result: "void",
    isPure: false,
    definition: `static void ${name}(void *to, uint8_t mask, uint64_t lanes) {
  for (int at = 0; at < 8; at += ${size}, mask >>= 1)
    if (mask & 1)
      __builtin_memcpy((char *)to + at, (char *)&lanes + at, ${size});
}`,
    execute: ([to, mask, lanes], _, memory) => {
      for (const at of offsetsIn(mask, size))
        memory.write(to + at, size, toUnsigned(lanes >> (8n * at), size));
      return 0n;
    },
  });
}

const LANE_SIZES = [1, 2, 4, 8];

/** By the size of a lane. Operands: address, mask. The other lanes are zero. */
export const LOAD_LANES = Object.fromEntries(LANE_SIZES.map((size) => [size, loadLanes(size)]));
/** Operands: address, mask, lanes. */
export const STORE_LANES = Object.fromEntries(LANE_SIZES.map((size) => [size, storeLanes(size)]));
