/** Loads and stores: of single registers, pairs, and structures of vector lanes. */
import type { Value } from "../../../ir/function.js";
import type { MachineBuilder } from "../../../ir/machine-builder.js";
import type {
  Aarch64Instruction,
  General,
  Label,
  Memory,
  Semantics,
  SemanticsTable,
  Vector,
  VectorList,
} from "../instruction.js";
import { extend, read, readRegister, readSource, write, writeRegister } from "./access.js";
import { callOpaque } from "./intrinsics.js";
import { readCells, readLanes, writeLanes } from "./lanes.js";

type Place = Memory | Label;
type Transferred = General | Vector;

/** The address of the access. It updates the base register too, so read what is to be stored first. */
export function resolve(b: MachineBuilder, place: Place): Value {
  if (place.kind === "label") return b.address(place.address);
  const base = readRegister(b, place.base);
  const stepped = b.add(base, place.index === null ? place.offset : readSource(b, place.index, 8));
  if (place.indexing !== "offset") writeRegister(b, place.base, stepped);
  return place.indexing === "postIndex" ? base : stepped;
}

/** Walks over consecutive bytes of memory. */
class Cursor {
  private readonly start: Value;
  private offset = 0;

  constructor(
    private readonly b: MachineBuilder,
    place: Place,
  ) {
    this.start = resolve(b, place);
  }

  load(size: number): Value {
    return this.b.load(this.advance(size), size);
  }

  /** The same, in parts of at most one cell. */
  loadCells(size: number): Value[] {
    return size === 16 ? [this.load(8), this.load(8)] : [this.load(size)];
  }

  store(values: readonly Value[]): void {
    for (const value of values) this.b.store(this.advance(value.size), value);
  }

  private advance(size: number): Value {
    const address = this.b.add(this.start, this.offset);
    this.offset += size;
    return address;
  }
}

function loadRegister(
  b: MachineBuilder,
  cursor: Cursor,
  target: Transferred,
  size: number,
  isSigned: boolean,
): void {
  if (target.kind === "general")
    write(b, target, extend(b, cursor.load(size), isSigned ? target.size : 8, isSigned));
  else writeLanes(b, target, cursor.loadCells(size));
}

function storedParts(b: MachineBuilder, source: Transferred, size: number): Value[] {
  return source.kind === "general" ? [readRegister(b, source.number, size)] : readCells(b, source);
}

function load(isSigned: boolean): Semantics {
  return (b, [target, place]: [Transferred, Place], { size }) =>
    loadRegister(b, new Cursor(b, place), target, size, isSigned);
}

function store(b: MachineBuilder, [source, place]: [Transferred, Place], { size }: Aarch64Instruction): void {
  const parts = storedParts(b, source, size);
  new Cursor(b, place).store(parts);
}

type PairOperands = [first: Transferred, second: Transferred, place: Place];

function loadPair(isSigned: boolean): Semantics {
  return (b, [first, second, place]: PairOperands, { size }) => {
    const cursor = new Cursor(b, place);
    loadRegister(b, cursor, first, size, isSigned);
    loadRegister(b, cursor, second, size, isSigned);
  };
}

function storePair(
  b: MachineBuilder,
  [first, second, place]: PairOperands,
  { size }: Aarch64Instruction,
): void {
  const parts = [...storedParts(b, first, size), ...storedParts(b, second, size)];
  new Cursor(b, place).store(parts);
}

type StructureOperands = [registers: VectorList, place: Memory];

function loadConsecutive(b: MachineBuilder, [{ vectors }, place]: StructureOperands): void {
  const cursor = new Cursor(b, place);
  for (const vector of vectors) writeLanes(b, vector, cursor.loadCells(vector.laneSize * vector.laneCount));
}

function storeConsecutive(b: MachineBuilder, [{ vectors }, place]: StructureOperands): void {
  new Cursor(b, place).store(vectors.flatMap((vector) => readCells(b, vector)));
}

/** Memory holds the first lane of every register, then the second of every register, and so on. */
function loadInterleaved(b: MachineBuilder, [{ vectors }, place]: StructureOperands): void {
  const cursor = new Cursor(b, place);
  const { laneSize, laneCount } = vectors[0];
  const structures = Array.from({ length: laneCount }, () => vectors.map(() => cursor.load(laneSize)));
  for (const [member, vector] of vectors.entries()) {
    writeLanes(
      b,
      vector,
      structures.map((structure) => structure[member]),
    );
  }
}

function storeInterleaved(b: MachineBuilder, [{ vectors }, place]: StructureOperands): void {
  const cursor = new Cursor(b, place);
  const members = vectors.map((vector) => readLanes(b, vector));
  for (let lane = 0; lane < vectors[0].laneCount; lane++) cursor.store(members.map((lanes) => lanes[lane]));
}

function loadReplicated(b: MachineBuilder, [{ vectors }, place]: StructureOperands): void {
  const cursor = new Cursor(b, place);
  for (const vector of vectors) {
    writeLanes(b, vector, new Array<Value>(vector.laneCount).fill(cursor.load(vector.laneSize)));
  }
}

function loadTag(b: MachineBuilder, [target, place]: [General, Memory]): void {
  write(b, target, callOpaque(b, "ldg", [read(b, target), resolve(b, place)], 8));
}

function storeTag(b: MachineBuilder, [source, place]: [General, Memory], { form }: Aarch64Instruction): void {
  callOpaque(b, form.mnemonic, [read(b, source), resolve(b, place)], 0);
}

export function memorySemantics(): SemanticsTable {
  return {
    load: load(false),
    loadSigned: load(true),
    store,
    ldp: loadPair(false),
    ldnp: loadPair(false),
    ldpsw: loadPair(true),
    stp: storePair,
    stnp: storePair,
    loadConsecutive,
    storeConsecutive,
    loadInterleaved,
    storeInterleaved,
    loadReplicated,
    ldg: loadTag,
    storeTag,
  };
}
