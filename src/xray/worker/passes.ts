/** Records the IR of one function after each pass that changed it, with what the pass did to each line. */
import type { Engine } from "../../decompiler/engine.js";
import type { IrFunction, Value } from "../../ir/function.js";
import { isLiteral } from "../../ir/ops.js";
import { printFunction } from "../../ir/text.js";
import type { Address } from "../../support/integers.js";
import type { PassDump, PassLine } from "../shared/views.js";

interface Snapshot {
  readonly name: string;
  readonly lines: readonly PassLine[];
  readonly removed: number;
}

export class PassRecorder {
  private watched: Address | null = null;
  private snapshots: Snapshot[] = [];
  /** The printer numbers values afresh, so changes are found by identity and not in the text. */
  private shapes = new Map<Value, string>();
  private recordedFor = "";

  readonly observe = (pass: string, fn: IrFunction): void => {
    if (fn.address !== this.watched) return;
    // A recursive function is analysed several times, and the last counts.
    if (pass === "lift") this.snapshots = [];
    const shapes = new Map(fn.values().map((value) => [value, shapeOf(value)]));
    const before = this.snapshots.length === 0 ? shapes : this.shapes;
    const texts = printFunction(fn).split("\n");
    const owners = fn.blocks.flatMap((block) => [null, ...block.values()]);
    const lines = owners.map((value, index): PassLine => {
      const text = texts[index + 1];
      if (value === null) return { text, address: null, change: null };
      const change = before.has(value) ? "changed" : "added";
      return { text, address: value.origin, change: before.get(value) === shapes.get(value) ? null : change };
    });
    const removed = [...before.keys()].filter((value) => !shapes.has(value)).length;
    this.snapshots.push({ name: pass, lines, removed });
    this.shapes = shapes;
  };

  /** `key` tells the settings of the engine. */
  dump(engine: Engine, key: string, entry: Address, wanted: number): PassDump {
    if (this.recordedFor !== `${entry} ${key}`) {
      this.recordedFor = "";
      this.record(engine, entry);
      this.recordedFor = `${entry} ${key}`;
    }
    const index = Math.min(wanted, this.snapshots.length - 1);
    const { lines, removed } = this.snapshots[index];
    return { names: this.snapshots.map(({ name }) => name), index, lines, removed };
  }

  private record(engine: Engine, entry: Address): void {
    this.snapshots = [];
    this.watched = entry;
    try {
      const model = engine.models.around(entry);
      engine.analyst.release(entry);
      engine.renderer.typed(model, entry);
    } catch (error) {
      // The passes up to a failure are the ones most worth seeing.
      if (this.snapshots.length === 0) throw error;
    } finally {
      this.watched = null;
    }
  }
}

function shapeOf({ op, size, args }: Value): string {
  const operands = args.map((arg) => (isLiteral(arg.op) ? `${arg.op}:${arg.literal}` : arg.id));
  return `${op} ${size} ${operands}`;
}
