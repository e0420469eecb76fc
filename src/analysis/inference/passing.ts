/** Types that travel where the machine put a value: floats in float registers, and all else in the others. */

import type { Storage } from "../../ir/location.js";
import { type CType, type Field, type RecordType, VOID } from "../../types/model.js";
import { isAggregateResult } from "../calls/results.js";
import { isFloatRegister, isFloatStorage } from "../interface/signature.js";
import { storageSize } from "../interface/storage.js";
import type { FinishedFunction } from "../state/finished.js";
import { fieldName } from "./names.js";
import { TypeNode } from "./nodes.js";
import { completeRecord, integerType } from "./resolve.js";

export class Passing {
  constructor(
    private readonly analysis: FinishedFunction,
    private readonly typeOf: (node: TypeNode) => CType,
    private readonly newRecord: () => RecordType,
  ) {}

  argument(node: TypeNode, isFloat: boolean): CType {
    const { convention, program } = this.analysis;
    if (isFloat) return program.types.float(node.size);
    const type = this.typeOf(node);
    const travelsAlike = convention.floatArguments.length === 0;
    return type.kind === "float" && !travelsAlike ? integerType(program.types, node.root) : type;
  }

  /** `nodes` has one for each field of a struct in registers, where those are known. */
  result(storage: Storage, nodes: readonly TypeNode[]): CType {
    const { convention, program } = this.analysis;
    const locations = storage.filter((location) => location.kind === "register");
    if (locations.length === 0) return VOID;
    const partType = (node: TypeNode, isFloat: boolean): CType => {
      const type = this.argument(node, isFloat);
      return type.kind === "float" && !isFloat ? integerType(program.types, node.root) : type;
    };
    if (!isAggregateResult(this.analysis, locations))
      return partType(nodes[0] ?? new TypeNode(storageSize(storage)), isFloatStorage(convention, storage));
    const record = this.newRecord();
    const fields = locations.map(({ register, size }, index): Field => {
      const offset = storageSize(locations.slice(0, index));
      const node = nodes.length === locations.length ? nodes[index] : new TypeNode(size);
      return { name: fieldName(offset), offset, type: partType(node, isFloatRegister(convention, register)) };
    });
    completeRecord(program.types, record, fields, null);
    return record;
  }
}
