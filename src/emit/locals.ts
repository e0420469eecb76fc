/** The parameters, variables and frame objects of the function that is being written. */
import type { Analysis } from "../analysis/context.js";
import type { FrameObject } from "../analysis/frame/frame.js";
import type { Variable } from "../analysis/variables/variables.js";
import { required } from "../support/errors.js";
import { arrayOf, type FunctionType } from "../types/model.js";
import type { Local } from "./c-tree.js";

export class Locals {
  readonly parameters: readonly Local[];
  readonly variables = new Map<Variable, Local>();
  readonly objects = new Map<FrameObject | null, Local>();

  constructor(
    private readonly analysis: Analysis,
    type: FunctionType,
  ) {
    this.parameters = type.parameters.map(({ name = "", type }) => ({
      name,
      type,
      isParameter: true,
      frameOffset: null,
    }));
  }

  of(variable: Variable): Local {
    let local = this.variables.get(variable);
    if (local === undefined) {
      local = this.parameters[variable.parameter] ?? {
        name: "",
        type: variable.type,
        isParameter: false,
        frameOffset: null,
      };
      this.variables.set(variable, local);
    }
    return local;
  }

  /** The object that a frame address is reckoned from. */
  inFrame(offset: number): Local {
    const { frame, typing, program } = this.analysis;
    const object = frame.objectFor(offset);
    let local = this.objects.get(object);
    if (local === undefined) {
      const type =
        object === null
          ? arrayOf(program.types.char, 1)
          : required(typing?.frameTypes.get(object), "type of a frame object");
      local = {
        name: object?.name ?? "",
        type,
        isParameter: false,
        frameOffset: object?.start ?? offset,
        isVolatile: object?.isVolatile,
      };
      this.objects.set(object, local);
    }
    return local;
  }
}
