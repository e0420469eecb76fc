/** Tries one input. It is also the entry of the fuzzer's thread. */
import { writeFileSync } from "node:fs";
import { DefibError, InternalError } from "../../src/support/errors.js";
import { randomBelow } from "./mutate.js";
import { type Setting, type Subject, subjectsOf } from "./subjects.js";

export interface Trial {
  readonly setting: Setting;
  readonly subject: Subject;
  readonly seed: number;
  readonly index: number;
  /** Writes the input there, and does not run it. */
  readonly saveAs?: string;
}

export interface Outcome {
  readonly kind: "accepted" | "refused" | "fault" | "saved";
  readonly detail: string;
}

/** No header may make us set aside more than this for one of these small inputs. */
const MOST_BUFFER_GROWTH = 256 << 20;

let subjects: ReturnType<typeof subjectsOf> | undefined;

export default function runTrial({ setting, subject, seed, index, saveAs }: Trial): Outcome {
  subjects ??= subjectsOf(setting);
  const { bytes, note, run } = subjects[subject](randomBelow(seed, index));
  if (saveAs !== undefined) {
    writeFileSync(saveAs, bytes);
    return { kind: "saved", detail: note };
  }
  const before = process.memoryUsage().arrayBuffers;
  const outcome = outcomeOf(run);
  const growth = process.memoryUsage().arrayBuffers - before;
  return growth > MOST_BUFFER_GROWTH
    ? { kind: "fault", detail: `it took ${growth} bytes of buffers` }
    : outcome;
}

function outcomeOf(run: () => void): Outcome {
  try {
    run();
    return { kind: "accepted", detail: "" };
  } catch (error) {
    if (error instanceof DefibError && !(error instanceof InternalError))
      return { kind: "refused", detail: error.message };
    return { kind: "fault", detail: (error as Error).stack ?? String(error) };
  }
}
