/** The instructions of the function. */
import type { JSX } from "preact";
import { useMemo } from "preact/hooks";
import type { FunctionView } from "../../shared/views.js";
import { COMMANDS } from "../commands/table.js";
import { showsBytes } from "../state/appearance.js";
import { CodeView } from "../text/code-view.js";
import { instructionLines } from "../text/instruction-lines.js";

export function DisassemblyPane({ view, name }: { view: FunctionView; name: string }): JSX.Element {
  const lines = useMemo(() => instructionLines(view, showsBytes.value), [view, showsBytes.value]);
  return <CodeView name={name} label="Disassembly" lines={lines} hasGutter onFollow={COMMANDS.follow.run} />;
}
