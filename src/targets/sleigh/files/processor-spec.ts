/** Reads a `.pspec` file: what holds for a processor whatever the compiler. */
import type { XmlElement } from "@rgrove/parse-xml";
import { attribute, integerAttribute, readXml, select } from "./xml.js";

/** Addresses count the words of their space. */
export interface VolatileRange {
  readonly space: string;
  readonly first: bigint;
  readonly last: bigint;
}

/** What both a `.pspec` and a `.cspec` may say. */
export interface Assumptions {
  readonly context: ReadonlyMap<string, number>;
  /** What registers hold whenever a function is entered. */
  readonly tracked: ReadonlyMap<string, bigint>;
  /** User operations whose stand-in code does nothing. */
  readonly idleOperations: readonly string[];
}

export interface ProcessorSpec extends Assumptions {
  readonly dataSpace: string | undefined;
  readonly volatileRanges: readonly VolatileRange[];
}

const LAST_ADDRESS = 2n ** 64n - 1n;
/** Copies a register to itself, or sets a new temporary. */
const IDLE_BODY = /^\s*(?:(\w+)\s*=\s*\1|(?:local\s+)?\w+:\d+\s*=\s*\w+)\s*;\s*$/;

export function readProcessorSpec(bytes: Uint8Array): ProcessorSpec {
  const root = readXml(bytes, "processor_spec");
  const bound = (range: XmlElement, name: string, fallback: bigint): bigint =>
    name in range.attributes ? integerAttribute(range, name) : fallback;
  return {
    ...readAssumptions(root),
    dataSpace: select(root, "data_space")[0]?.attributes.space,
    volatileRanges: select(root, "volatile/range").map((range) => ({
      space: attribute(range, "space"),
      first: bound(range, "first", 0n),
      last: bound(range, "last", LAST_ADDRESS),
    })),
  };
}

export function readAssumptions(root: XmlElement): Assumptions {
  const settings = (group: string): [string, bigint][] =>
    select(root, `context_data/${group}`)
      .filter(({ attributes }) => !("first" in attributes) || /^(0x)?0+$/.test(attributes.first))
      .flatMap((everywhere) => select(everywhere, "set"))
      .map((set) => [attribute(set, "name"), integerAttribute(set, "val")]);
  return {
    context: new Map(settings("context_set").map(([name, value]) => [name, Number(value)])),
    tracked: new Map(settings("tracked_set")),
    idleOperations: select(root, "callotherfixup")
      .filter((fixup) => select(fixup, "pcode/body").some(({ text }) => IDLE_BODY.test(text)))
      .map((fixup) => attribute(fixup, "targetop")),
  };
}
