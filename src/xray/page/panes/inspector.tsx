/** What is known of the selection. */
import type { JSX } from "preact";
import type { FieldInfo, VariableInfo } from "../../../decompiler/result-types.js";
import { hex } from "../../../support/integers.js";
import type { Code, FunctionView, Named } from "../../shared/views.js";
import { selectedNamed } from "../commands/editing.js";
import { COMMANDS } from "../commands/table.js";
import { reader } from "../state/lanes.js";
import { settings } from "../state/notes.js";
import { isNamed, type Subject, selection } from "../state/selection.js";
import { cLines, variablesOf } from "../text/c-lines.js";
import { pickAt, usesOf } from "../text/cursor.js";
import type { Position } from "../text/find-bar.js";
import { oneLine } from "../text/lines.js";
import { useRequest } from "../widgets/request.js";
import { InstructionPage, OpPage, OpsAt, ValuePage } from "./inspect-pcode.js";
import { bytesText, Fact, Heading, type Row, Rows, storageText } from "./inspector-parts.js";

const { follow, references, rename, retype, prototype } = COMMANDS;

export function InspectorPane({ view }: { readonly view: FunctionView }): JSX.Element {
  return (
    <div class="inspector" tabIndex={-1} data-focus>
      <Page view={view} />
    </div>
  );
}

function Page({ view }: { readonly view: FunctionView }): JSX.Element {
  const { code } = view;
  const { subject, addresses } = selection.value;
  if (code !== null && subject?.kind === "op")
    return <OpPage view={view} code={code} op={code.ops[subject.id]} />;
  if (code !== null && subject?.kind === "value")
    return <ValuePage code={code} value={code.varnodes[subject.id]} />;
  const variable =
    code && subject?.kind === "variable" && variablesOf(code).find(({ name }) => name === subject.name);
  if (code && variable) return <VariablePage code={code} variable={variable} />;
  if (isNamed(subject) && subject.address !== view.entry)
    return <NamedPage code={code} named={selectedNamed(view)} />;
  const row = view.instructions.find(({ address }) => address === addresses[0]);
  return row === undefined || isNamed(subject) ? (
    <FunctionPage view={view} />
  ) : (
    <InstructionPage view={view} row={row} />
  );
}

function Uses({ code, subject }: { code: Code | null; subject: Subject }): JSX.Element {
  const lines = code === null ? [] : cLines(code);
  const row = (use: Position): Row => {
    const { gutter, spans } = lines[use.row];
    return { lead: gutter, spans: spans.slice(spans[0].kind === "space" ? 1 : 0), pick: pickAt(lines, use) };
  };
  return <Rows name="Uses" items={usesOf(lines, subject)} row={row} />;
}

function VariablePage({ code, variable }: { code: Code; variable: VariableInfo }): JSX.Element {
  const { name, type, storage } = variable;
  const fields = type.fields ?? type.target?.fields;
  const fieldText = (field: FieldInfo): string =>
    `+${hex(field.offset).padEnd(5)} ${field.type.name} ${field.name}`;
  return (
    <>
      <Heading
        kind={"index" in variable ? "Parameter" : "Variable"}
        name={name}
        commands={[rename, retype]}
      />
      <dl>
        <Fact name="Type">{`${type.name}, ${bytesText(type.size)}`}</Fact>
        <Fact name="Storage">{storageText(storage)}</Fact>
        <Uses code={code} subject={{ kind: "variable", name }} />
        <OpsAt code={code} address={selection.value.addresses[0]} />
        <Fact name="Fields">{fields?.map(fieldText).join("\n")}</Fact>
      </dl>
    </>
  );
}

function NamedPage({ code, named }: { code: Code | null; named: Named }): JSX.Element {
  const { kind, address } = named;
  const request = useRequest(
    kind === "data" ? () => reader.call("Reading", "memory", settings.value, address) : null,
    [address],
  );
  const memory = request.isCurrent ? request.value : undefined;
  const pairs = Array.from(memory?.bytes ?? [], (byte) => byte.toString(16).padStart(2, "0"));
  const page = {
    function: { kind: "Function", commands: [follow, rename, prototype, references] },
    import: { kind: "Import", commands: [prototype, references] },
    data: { kind: "Data", commands: [rename, retype, references] },
  }[kind];
  return (
    <>
      <Heading {...page} name={oneLine(named.name)} />
      <dl>
        <Fact name="Address">
          {kind !== "import" && hex(address) + (memory?.segment ? ` in ${memory.segment}` : "")}
        </Fact>
        <Fact name="Text">{memory?.text && oneLine(memory.text)}</Fact>
        <Uses code={code} subject={named} />
        <OpsAt code={code} address={selection.value.addresses[0]} />
        <Fact name="Bytes">{pairs.join(" ")}</Fact>
      </dl>
    </>
  );
}

function FunctionPage({ view }: { readonly view: FunctionView }): JSX.Element {
  const { name, entry, instructions, blocks, code } = view;
  const size = instructions.reduce((total, { length }) => total + length, 0);
  const signature = code?.info.prototype;
  const parameters = signature?.parameters.map(
    (each) => `${each.name} in ${storageText(each.storage) ?? "?"}`,
  );
  return (
    <>
      <Heading kind="Function" name={name} commands={[rename, prototype, references]} />
      <dl>
        <Fact name="Address">{hex(entry)}</Fact>
        <Fact name="Size">{`${bytesText(size)}, ${instructions.length} instructions, ${blocks.length} blocks`}</Fact>
        <Fact name="Convention">{signature?.callingConvention}</Fact>
        <Fact name="Parameters">{parameters?.join(", ")}</Fact>
        <Fact name="Result">
          {signature?.isNoreturn ? "It does not return." : storageText(signature?.returnStorage ?? null)}
        </Fact>
        <Fact name="Warning">{code?.info.isComplete === false && "The C does not cover every path."}</Fact>
      </dl>
    </>
  );
}
