/** defib's work on one function. Runs in a lane's thread, which keeps its last object open. */
import { readFileSync } from "node:fs";
import { OPTION_ROWS } from "../../decompiler/options.js";
import { type DecompilerOptions, DecompilerSession, type Program, type VariableInfo } from "../../index.js";
import { loadImage } from "../../loader/load.js";
import { type CodeSymbol, type ObjectFunction, readObjectInfo } from "../objects/object-info.js";
import { Placement } from "../objects/placement.js";
import type { Clue, Outcome, Variable } from "./decompiler.js";

export interface DefibRequest {
  readonly object: string;
  readonly item: ObjectFunction;
  readonly structuring?: string;
  readonly timeoutSeconds?: number;
}

interface Opened {
  readonly key: string;
  readonly program: Program;
  readonly placement: Placement;
}

const CLUE_WORDS = new Map(Object.entries({ CBRANCH: "if", BRANCHIND: "switch", RETURN: "return" }));
const CLUELESS_OPERATIONS = new Set(["MULTIEQUAL", "LOAD", "STORE"]);

const session = new DecompilerSession();
let last: Opened | undefined;

function open({ object, structuring, timeoutSeconds }: Omit<DefibRequest, "item">): Opened {
  const key = JSON.stringify([object, structuring, timeoutSeconds]);
  if (last?.key === key) return last;
  const bytes = readFileSync(object);
  // Debug data would give the answers away.
  const wanted = Object.entries({ useDebugInfo: false, structuring, timeoutSeconds });
  const options: DecompilerOptions = Object.fromEntries(wanted.filter(([name]) => OPTION_ROWS.has(name)));
  const placement = new Placement(loadImage(bytes), readObjectInfo(bytes).code);
  last = { key, program: session.openBinary(bytes, { options }), placement };
  return last;
}

export function decompileWithDefib(request: DefibRequest): Outcome {
  const { key } = request.item;
  const start = performance.now();
  const { program, placement } = open(request);
  const result = program.decompile(placement.loadedEntry(request.item));
  if (result.error !== null) return { key, error: result.error.message };
  const seconds = (performance.now() - start) / 1000;
  const { prototype, localVariables } = result.functionInfo;
  // As angr prints its own, since `recompiles` cannot guess the members of a struct.
  const declarations = result.declarations;
  const linesBefore = declarations.split("\n").length - 1;
  const lines = result.tokens.flatMap(({ line, addresses }) =>
    addresses.map((address) => [linesBefore + line, placement.stored(address)] as const),
  );
  return {
    key,
    code: declarations + result.cCode,
    lines: [...new Map(lines.map((pair) => [pair.join(), pair])).values()],
    variables: [
      ...prototype.parameters.map((parameter) => ({ ...variableOf(parameter), argument: parameter.index })),
      ...localVariables.map(variableOf),
    ],
    seconds,
  };
}

function variableOf({ name, type, storage }: VariableInfo): Variable {
  return { name, type: type.name, stackOffset: storage?.space === "stack" ? storage.offset : undefined };
}

/** What the instructions of a function are likely to show in any decompiler's text. */
export function cluesOf(request: DefibRequest): Clue[] {
  const { program, placement } = open(request);
  const { functionInfo, enriched } = program.decompile(placement.loadedEntry(request.item), {
    enriched: true,
  });
  if (functionInfo === null || enriched === null) return [];
  const { pcodeOps, varnodes } = enriched.pcode;
  const calls = functionInfo.callSites.map(
    ({ instructionAddress, targetName }): Clue => [placement.stored(instructionAddress), targetName ?? "()"],
  );
  const others = pcodeOps.flatMap(({ opcode, instructionAddress, inputVarnodeIds }) => {
    const inputs = CLUELESS_OPERATIONS.has(opcode) ? [] : inputVarnodeIds.map((id) => varnodes[id]);
    const numbers = inputs.filter(({ space }) => space === "const").map(({ offset }) => String(offset));
    const words = [CLUE_WORDS.get(opcode) ?? numbers].flat();
    return words.map((word): Clue => [placement.stored(instructionAddress), word]);
  });
  return [...calls, ...others];
}

/** The functions of a file that has no symbols. */
export function discoverFunctions(object: string): CodeSymbol[] {
  const { program, placement } = open({ object });
  return program.functions.map(({ name, address, size }) => ({
    symbol: name,
    address: placement.stored(address),
    size,
  }));
}
