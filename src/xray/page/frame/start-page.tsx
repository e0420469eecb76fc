/** What the page shows until it has a program. */
import type { JSX } from "preact";
import { useState } from "preact/hooks";
import { parseAddress } from "../../../decompiler/addresses.js";
import { hex } from "../../../support/integers.js";
import { BUILT_IN_LANGUAGE_IDS } from "../../../targets/built-in.js";
import { reader } from "../state/lanes.js";
import { openDropped, type Stage } from "../state/opening.js";
import { oneLine } from "../text/lines.js";
import { Choice } from "../widgets/choice.js";

function RawForm({ file }: { readonly file: File }): JSX.Element {
  const [languageId, setLanguageId] = useState(BUILT_IN_LANGUAGE_IDS[0]);
  const [base, setBase] = useState("0x1000");
  const [address] = parseAddress(base).readings;
  const submit = (event: Event): void => {
    event.preventDefault();
    void openDropped({ file, reading: { languageId, baseAddress: base === "" ? undefined : hex(address) } });
  };
  return (
    <form class="raw" onSubmit={submit}>
      <p>
        Is it raw code? Choose its processor and the address of its first byte. Leave that empty for Intel HEX
        and S-records.
      </p>
      <Choice label="Processor" value={languageId} choices={BUILT_IN_LANGUAGE_IDS} onChange={setLanguageId} />
      <input
        aria-label="Base address"
        value={base}
        onInput={({ currentTarget }) => setBase(currentTarget.value)}
      />
      <button type="submit" disabled={base !== "" && address === undefined}>
        Read as code
      </button>
    </form>
  );
}

function onChosen({ currentTarget }: Event): void {
  const file = (currentTarget as HTMLInputElement).files?.[0];
  if (file !== undefined) void openDropped({ file, reading: {} });
}

export function StartPage({ stage }: { readonly stage: Exclude<Stage, { kind: "open" }> }): JSX.Element {
  return (
    <main class="start">
      <h1>
        <span>defib</span> X-Ray
      </h1>
      {stage.kind === "opening" ? (
        <>
          <p role="status">Opening…</p>
          <button type="button" onClick={() => reader.cancel()}>
            Cancel
          </button>
        </>
      ) : (
        <>
          <label class="drop">
            <strong>Drop a program here, or choose one</strong>
            <span>ELF, PE, Mach-O, an object file or raw code. It never leaves this machine.</span>
            <input type="file" aria-label="Program" onChange={onChosen} />
          </label>
          {stage.problem && <p role="alert">{stage.problem.split("\n").map(oneLine).join("\n")}</p>}
          {stage.refused && <RawForm file={stage.refused} />}
        </>
      )}
    </main>
  );
}
