/** The parameters, variables and frame objects of the function that is being written. */

import type { FinishedFunction } from "../analysis/state/finished.js";
import type { FrameObject } from "../analysis/state/frame.js";
import type { Typing } from "../analysis/state/typing.js";
import type { Variable } from "../analysis/variables/variables.js";
import { required } from "../support/errors.js";
import { arrayOf, type FunctionType } from "../types/model.js";
import type { Local } from "./c-tree.js";
import type { FunctionSource } from "./function.js";

export type KnownObjects = ReadonlyMap<FrameObject | null, Pick<Local, "name" | "type">>;

export class Locals {
  /** The struct that is returned, where the machine passes its address as the first parameter. */
  readonly result: Local | null;
  readonly typing: Typing;
  private readonly analysis: FinishedFunction;
  readonly parameters: readonly Local[];
  readonly variables = new Map<Variable, Local>();
  readonly objects = new Map<FrameObject | null, Local>();

  constructor(
    { analysis, typing, signature: { hiddenResult } }: FunctionSource,
    type: FunctionType,
    /** What an earlier writing of the function, and the user, call the objects of the frame. */
    private readonly knownObjects: KnownObjects = new Map(),
  ) {
    this.analysis = analysis;
    this.typing = typing;
    this.result =
      hiddenResult === undefined
        ? null
        : { name: "returned", type: hiddenResult, isParameter: false, frameOffset: 0 };
    this.parameters = type.parameters.map(({ name = "", type }, index) => ({
      name,
      type,
      isParameter: index > 0 || this.result === null,
      frameOffset: null,
    }));
  }

  of(variable: Variable): Local {
    let local = this.variables.get(variable);
    if (local === undefined) {
      local = this.parameters[variable.parameter] ?? {
        name: variable.name ?? "",
        type: variable.type,
        isParameter: false,
        frameOffset: null,
        home: variable.values.find(({ home }) => home !== null)?.home,
      };
      this.variables.set(variable, local);
    }
    return local;
  }

  /** The object that a frame address is reckoned from. */
  inFrame(offset: number): Local {
    const { frame, program } = this.analysis;
    const object = frame.objectFor(offset);
    let local = this.objects.get(object);
    if (local === undefined) {
      const type =
        object === null
          ? arrayOf(program.types.char, 1)
          : required(this.typing.frameTypes.get(object), "type of a frame object");
      local = {
        name: object?.name ?? "",
        type,
        isParameter: false,
        frameOffset: object?.start ?? offset,
        isVolatile: object?.isVolatile,
        alignment: object?.alignment,
        ...this.knownObjects.get(object),
      };
      this.objects.set(object, local);
    }
    return local;
  }
}
