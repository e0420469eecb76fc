/** The inspector's pages for an instruction, an operation and a value. */
import type { JSX } from "preact";
import type { PcodeOp, Varnode } from "../../../decompiler/enriched-types.js";
import { hex, toSigned } from "../../../support/integers.js";
import type { Code, FunctionView, InstructionRow } from "../../shared/views.js";
import { COMMANDS } from "../commands/table.js";
import { instructionSpans } from "../text/instruction-lines.js";
import { space } from "../text/lines.js";
import { opName, opPick, opSpans, valueKind, valueName, valuePick } from "../text/pcode-text.js";
import { bytesText, Fact, Heading, type Row, Rows } from "./inspector-parts.js";

const SPACES: Readonly<Record<Varnode["space"], string>> = {
  const: "a constant",
  ram: "an address in the program",
  frame: "an address in the stack frame",
  unique: "computed",
  register: "an input, in a register",
  stack: "an input, on the stack",
  join: "an input, in several places",
};

function opRow(code: Code, op: PcodeOp): Row {
  return { lead: op.instructionAddress.toString(16), spans: opSpans(code, op), pick: opPick(op) };
}

export function OpsAt({
  code,
  address,
}: {
  code: Code | null;
  address: bigint | undefined;
}): JSX.Element | null {
  if (code === null) return null;
  const ops = code.ops.filter(({ instructionAddress }) => instructionAddress === address);
  return <Rows name="P-code" items={ops} row={(op) => opRow(code, op)} />;
}

export function InstructionPage({ view, row }: { view: FunctionView; row: InstructionRow }): JSX.Element {
  const hasOps = view.code?.ops.some(({ instructionAddress }) => instructionAddress === row.address);
  return (
    <>
      <Heading kind="Instruction" name={`${row.mnemonic} ${row.operands}`} commands={[COMMANDS.comment]} />
      <dl>
        <Fact name="Address">{hex(row.address)}</Fact>
        <Fact name="Bytes">{row.bytes.replace(/..(?!$)/g, "$& ")}</Fact>
        <Fact name="Comment">{row.comment}</Fact>
        <Fact name="P-code">{hasOps === false && "None of its own is left after simplification."}</Fact>
        <OpsAt code={view.code} address={row.address} />
      </dl>
    </>
  );
}

export function OpPage({ view, code, op }: { view: FunctionView; code: Code; op: PcodeOp }): JSX.Element {
  const valueRow = (id: number): Row => {
    const value = code.varnodes[id];
    const name = { text: valueName(code, value), kind: valueKind(value), addresses: [] };
    return { spans: [name, space(`:${value.size}`)], pick: valuePick(code, value, op) };
  };
  const instructionRow = (row: InstructionRow): Row => ({
    lead: row.address.toString(16),
    spans: instructionSpans(row),
    pick: { addresses: [row.address] },
  });
  const instructions = view.instructions.filter(({ address }) => address === op.instructionAddress);
  return (
    <>
      <Heading kind="Operation" name={opName(op)} />
      <dl>
        <Rows name="Instruction" items={instructions} row={instructionRow} />
        <Rows name="Inputs" items={op.inputVarnodeIds} row={valueRow} />
        <Rows name="Output" items={op.outputVarnodeId === null ? [] : [op.outputVarnodeId]} row={valueRow} />
        <Fact name="Block">{hex(code.blocks[op.blockId].address)}</Fact>
      </dl>
    </>
  );
}

export function ValuePage({ code, value }: { code: Code; value: Varnode }): JSX.Element {
  const { space, offset, size, definingOpId, useOpIds } = value;
  const readings = new Set([hex(offset), String(offset), String(toSigned(offset, size))]);
  const row = (id: number): Row => opRow(code, code.ops[id]);
  return (
    <>
      <Heading kind="Value" name={valueName(code, value)} />
      <dl>
        <Fact name="Kind">{`${SPACES[space]}, ${bytesText(size)}`}</Fact>
        <Fact name="Number">{space === "const" && [...readings].join(" = ")}</Fact>
        <Fact name="Address">{space === "ram" && hex(offset)}</Fact>
        <Rows name="Made by" items={definingOpId === null ? [] : [definingOpId]} row={row} />
        <Rows name="Used by" items={useOpIds} row={row} />
      </dl>
    </>
  );
}
