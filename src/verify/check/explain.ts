/** Puts a difference into words: the input, and what each side did. */
import type { Names } from "../../program/names.js";
import type { Cell } from "../inputs/cell.js";
import { textsIn } from "../inputs/mutate.js";
import { OUTPUT_CALL } from "../library/outside-calls.js";
import type { Argument, OutsideCall, Trace, Word } from "../machine/trace.js";
import type { Counterexample } from "../result-types.js";
import type { Difference } from "./compare.js";
import type { Finding } from "./search.js";
import { offsetFrom, quoted, sized, Wording } from "./wording.js";

const MAX_SHOWN_CALLS = 8;
const MAX_SHOWN_WORDS = 4;
const MAX_SHOWN_ELEMENTS = 24;

export function explain(finding: Finding, names: Names): { reason: string; counterexample: Counterexample } {
  return new Explainer(finding, names).explain();
}

class Explainer {
  private readonly wording: Wording;

  constructor(
    private readonly finding: Finding,
    names: Names,
  ) {
    this.wording = new Wording(finding.original.world.layout, names);
  }

  explain(): { reason: string; counterexample: Counterexample } {
    const { original, candidate, differences } = this.finding;
    const input = this.input();
    const counterexample = {
      input,
      original: this.story(original, "first"),
      candidate: this.story(candidate, "second"),
    };
    return { reason: this.summary(differences[0]), counterexample };
  }

  private input(): string[] {
    const { wording } = this;
    const { input, original } = this.finding;
    for (const { kind, key, value } of input.used)
      if (kind === "buffer") wording.nameObject(Number(value), `${key}`);
    const texts = textsIn(input.snapshot());
    const lines: string[] = [];
    let run: { cells: Cell[]; line: number } | null = null;
    for (const cell of input.used) {
      const { key, kind, value, size } = cell;
      const isPlainRegister = `${key}`.startsWith("register ") && value === 0n;
      if (cell.isInitial || kind === "buffer" || isPlainRegister || (kind === "flag" && value === 0n))
        continue;
      if (typeof key === "string") {
        lines.push(wording.callee(kind === "flag" ? key : `${key} = ${this.valueOf(cell)}`, original));
      } else if (kind === "character") {
        const span = texts.find(({ place, text }) => key >= place && key <= place + text.length);
        const line =
          span === undefined ? "" : `${wording.place(span.place, original)} = ${quoted(span.text)}`;
        if (line !== "" && !lines.includes(line)) lines.push(line);
      } else {
        const last = run?.cells.at(-1);
        const follows = last?.size === size && last.site === cell.site && (last.key as number) + size === key;
        if (run === null || !follows) run = { cells: [], line: lines.length };
        run.cells.push(cell);
        const shown = run.cells.slice(0, MAX_SHOWN_ELEMENTS).map((item) => this.valueOf(item));
        const hidden = run.cells.length - shown.length;
        const values = shown.join(", ") + (hidden > 0 ? ` and ${hidden} more` : "");
        const place = sized(wording.place(run.cells[0].key as number, original), size);
        lines[run.line] = `${run.cells.length > 1 ? place.replace(/\)$/, " each)") : place} = ${values}`;
      }
    }
    return lines;
  }

  private valueOf({ kind, size, value }: Cell): string {
    return this.wording.datum(
      { kind: kind === "float" ? "float" : "integer", size, value },
      this.finding.original,
    );
  }

  /** The calls up to the first that differs, the memory that differs, and how the run ended. */
  private story(trace: Trace, side: "first" | "second"): string[] {
    const { differences } = this.finding;
    const [earliest] = differences;
    const end = "index" in earliest ? earliest.index + 1 : trace.calls.length;
    const start = Math.max(end - MAX_SHOWN_CALLS, 0);
    const lines = start > 0 ? [`makes ${start} calls, as the other does`] : [];
    lines.push(...trace.calls.slice(start, end).map((call) => this.call(call, trace)));
    const inMemory = differences.filter((item) => !("index" in item) || item.index < end);
    lines.push(...inMemory.flatMap((item) => this.memory(item, trace, side) ?? []).slice(0, MAX_SHOWN_WORDS));
    if (trace.calls.length > end) lines.push(`makes ${trace.calls.length - end} more calls`);
    const results = trace.result.map((datum) => ` ${this.wording.datum(datum, trace)}`).join(",");
    return [
      ...lines,
      trace.stop === null ? `returns${results}` : this.wording.callee(trace.stop.reason, trace),
    ];
  }

  private call({ name, arguments: args }: OutsideCall, trace: Trace): string {
    const texts = args.map((argument) => this.argument(argument, trace));
    if (name === OUTPUT_CALL) return `writes ${texts[1]} to ${texts[0].replace(/^&/, "")}`;
    return `calls ${this.wording.callee(name, trace)}(${texts.join(", ")})`;
  }

  private argument(argument: Argument, trace: Trace): string {
    return argument.kind === "text" ? quoted(argument.text) : this.wording.datum(argument.datum, trace);
  }

  private memory(difference: Difference, trace: Trace, side: "first" | "second"): string | null {
    const holds = (word: Word, placeOf: (offset: number) => string, verb: string): string => {
      const { offset, size, text } = this.wording.word(word, trace);
      return `${verb} ${text} at ${sized(placeOf(offset), size)}`;
    };
    switch (difference.kind) {
      case "memory":
        return holds(
          difference[side],
          (offset) => this.wording.place(difference.place + offset, trace),
          "leaves",
        );
      case "block":
        return holds(
          difference[side],
          (offset) => offsetFrom("an allocated block", difference.offset + offset),
          "leaves",
        );
      case "pointee":
        return holds(
          difference[side],
          (offset) => offsetFrom(`argument ${difference.position + 1}`, difference.offset + offset),
          "passes",
        );
      case "size":
        return `allocates ${(side === "first" ? difference.block : difference.other).size} bytes`;
      case "freed":
        return `${(side === "first" ? difference.block : difference.other).isFreed ? "frees" : "keeps"} a block that it hands out`;
      default:
        return null;
    }
  }

  private summary(difference: Difference): string {
    const { original, candidate } = this.finding;
    switch (difference.kind) {
      case "ending":
        return `the C ${this.wording.callee(candidate.stop?.reason ?? "returns", candidate)}`;
      case "result":
        return "the results differ";
      case "call":
        return "the calls differ";
      case "argument":
      case "pointee": {
        const { name } = original.calls[difference.index];
        if (name === OUTPUT_CALL) return "the output differs";
        const argument = `argument ${difference.position + 1} of ${this.wording.callee(name, original)}`;
        return difference.kind === "argument"
          ? `${argument} differs`
          : `the memory behind ${argument} differs`;
      }
      case "memory":
        return "the writes differ";
      default:
        return "the allocated memory differs";
    }
  }
}
