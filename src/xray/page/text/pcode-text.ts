/** P-code in words, the same in the graphs and in the inspector. */
import type { PcodeOp, Varnode } from "../../../decompiler/enriched-types.js";
import { hex, toSigned } from "../../../support/integers.js";
import type { Code } from "../../shared/views.js";
import type { Pickable } from "../state/selection.js";
import { clipped, oneLine, type Span, space } from "./lines.js";

const MAX_NAME_LENGTH = 28;

function signedText(value: bigint): string {
  const magnitude = value < 0n ? -value : value;
  return (value < 0n ? "-" : "") + (magnitude < 10n ? String(magnitude) : hex(magnitude));
}

export function valueName(code: Code, { id, space, offset, size, register }: Varnode): string {
  if (space === "const")
    return signedText(size > 1 && toSigned(offset, size) >= -0x1000n ? toSigned(offset, size) : offset);
  if (space === "ram") return clipped(oneLine(code.addressNames.get(offset) ?? hex(offset)), MAX_NAME_LENGTH);
  if (space === "frame" || space === "stack") return `${space}[${signedText(BigInt.asIntN(64, offset))}]`;
  return register ?? `u${id}`;
}

export function valueKind({ space, isInput }: Varnode): string {
  if (isInput) return "parameter";
  return { const: "constant", ram: "global", frame: "field" }[space as string] ?? "variable";
}

export function opName({ opcode, detail }: PcodeOp): string {
  return detail === null ? opcode : `${opcode} ${clipped(oneLine(detail), MAX_NAME_LENGTH)}`;
}

export function opPick({ id, instructionAddress }: PcodeOp): Pickable {
  return { addresses: [instructionAddress], subject: { kind: "op", id } };
}

/** A value lights the instruction that makes it and those that use it. `user` puts one of them first. */
export function valuePick({ ops }: Code, { id, definingOpId, useOpIds }: Varnode, user?: PcodeOp): Pickable {
  const opIds = [user?.id ?? [], definingOpId ?? [], useOpIds].flat();
  const addresses = new Set(opIds.map((opId) => ops[opId].instructionAddress));
  return { addresses: [...addresses], subject: { kind: "value", id } };
}

export function opSpans(code: Code, op: PcodeOp): Span[] {
  const addresses = [op.instructionAddress];
  const valueSpan = (id: number): Span => {
    const value = code.varnodes[id];
    return {
      text: valueName(code, value),
      kind: valueKind(value),
      addresses,
      subject: { kind: "value", id },
    };
  };
  const result = op.outputVarnodeId === null ? [] : [valueSpan(op.outputVarnodeId), space(" = ")];
  // The first input of a direct call is its callee.
  const name = op.opcode === "CALL" ? op.opcode : opName(op);
  const inputs = op.inputVarnodeIds.flatMap((id, index) => [space(index === 0 ? " " : ", "), valueSpan(id)]);
  return [...result, { ...opPick(op), text: name, kind: "keyword" }, ...inputs];
}
