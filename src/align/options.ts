/** The options of `align`: their defaults, and the combinations that have no meaning. */
import type { SourceLanguage } from "../source/parser.js";
import { InvalidArgumentError } from "../support/errors.js";

export interface AlignOptions {
  /** The function to take from the text. Without a name, the text must define exactly one. */
  readonly candidateFunction?: string;
  readonly referenceFunction?: string;
  /** Give each instruction at most one partner. Default: false. */
  readonly injective?: boolean;
  /** Partners must also sit under equivalent branches. Default: true. */
  readonly controlDependence?: boolean;
  /** Keep the matching parts of a loop even when its cycle cannot be proved. Default: true, unless `sound`. */
  readonly partialLoops?: boolean;
  /** The share of a pair's conditions that suffices to accept it: above 0, and at most 1. Default: 1. */
  readonly alpha?: number;
  /** See through operand order, literal spelling, casts and the shape of conditions. Default: false. */
  readonly normalize?: boolean;
  /** Align only instructions that hold equal values when run. Default: false. */
  readonly sound?: boolean;
  /** Report both IRs and the steps of the proof: to the console, or to a function. */
  readonly verbose?: boolean | ((text: string) => void);
}

export interface Settings {
  readonly injective: boolean;
  readonly controlDependence: boolean;
  readonly partialLoops: boolean;
  readonly alpha: number;
  readonly normalize: boolean;
  readonly sound: boolean;
}

const OPTION_TYPES = new Map<string, readonly string[]>(
  Object.entries({
    candidateFunction: ["string"],
    referenceFunction: ["string"],
    injective: ["boolean"],
    controlDependence: ["boolean"],
    partialLoops: ["boolean"],
    alpha: ["number"],
    normalize: ["boolean"],
    sound: ["boolean"],
    verbose: ["boolean", "function"],
  } satisfies Record<keyof AlignOptions, string[]>),
);

export function languageNamed(name: string): SourceLanguage {
  const language = String(name).toLowerCase();
  if (language === "c" || language === "python") return language;
  throw new InvalidArgumentError(`the language must be "c" or "python", not "${name}"`);
}

export function settingsFrom(options: AlignOptions): Settings {
  for (const [name, value] of Object.entries(options)) {
    const types = OPTION_TYPES.get(name);
    if (types === undefined) {
      throw new InvalidArgumentError(
        `unknown option "${name}"; the options are ${[...OPTION_TYPES.keys()].join(", ")}`,
      );
    }
    if (value !== undefined && !types.includes(typeof value)) {
      throw new InvalidArgumentError(`the option "${name}" must be a ${types.join(" or a ")}`);
    }
  }
  const {
    injective = false,
    controlDependence = true,
    alpha = 1,
    normalize = false,
    sound = false,
  } = options;
  const partialLoops = options.partialLoops ?? !sound;
  if (!(alpha > 0 && alpha <= 1))
    throw new InvalidArgumentError(`alpha must be above 0 and at most 1, not ${alpha}`);
  if (sound && (alpha < 1 || partialLoops || !controlDependence)) {
    throw new InvalidArgumentError(
      "a sound alignment proves every condition: it needs alpha 1 and control dependence, and allows no partial loops",
    );
  }
  return { injective, controlDependence, partialLoops, alpha, normalize, sound };
}
