/** AES, SHA and Galois-field instructions. Each half of a 16-byte result is one intrinsic. */
import type { Value } from "../../../ir/function.js";
import type { Cpu, SemanticsTable } from "../cpu.js";
import { CARRYLESS_PRODUCT } from "../intrinsics/bits.js";
import { declared } from "../intrinsics/system.js";
import { blockwise, CELL_SIZE, readCells, writeLanes } from "../lanes.js";

const WITH_ONE_SOURCE = "aesimc aeskeygenassist";
const WITH_TWO_SOURCES = `
  aesenc aesenclast aesdec aesdeclast gf2p8mulb gf2p8affineqb gf2p8affineinvqb
  sha1msg1 sha1msg2 sha1nexte sha1rnds4 sha256msg1 sha256msg2`;

export function cryptoSemantics(): SemanticsTable {
  const table: SemanticsTable = {
    pclmulqdq: blockwise(CELL_SIZE, ({ ir, control }, a, b) =>
      CARRYLESS_PRODUCT.map((half) => ir.intrinsic(half, [a[control & 1], b[(control >> 4) & 1]], CELL_SIZE)),
    ),
    sha256rnds2: blockwise(CELL_SIZE, (cpu, a, b) =>
      halves(cpu, [...a, ...b, cpu.ir.get(cpu.registers.vectors[0][0])]),
    ),
  };
  for (const name of WITH_ONE_SOURCE.split(" "))
    table[name] = (cpu) => writeLanes(cpu, 0, halves(cpu, readCells(cpu, 1)));
  for (const name of WITH_TWO_SOURCES.trim().split(/\s+/)) {
    table[name] = blockwise(CELL_SIZE, (cpu, a, b) => halves(cpu, [...a, ...b]));
  }
  return table;
}

function halves({ ir, instruction, operands, control }: Cpu, cells: readonly Value[]): Value[] {
  const args = operands.at(-1)?.kind === "immediate" ? [...cells, ir.constant(control, 1)] : cells;
  return ["low", "high"].map((half) => {
    const operation = declared(
      `${instruction.operation}_${half}`,
      args.map(() => "unsigned"),
      "unsigned",
      { isPure: true },
    );
    return ir.intrinsic(operation, [...args], CELL_SIZE);
  });
}
