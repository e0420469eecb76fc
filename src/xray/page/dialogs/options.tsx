/** The options, a control for each row of their table, and what else there is to choose of the page's looks. */
import type { ComponentChildren, JSX } from "preact";
import { useState } from "preact/hooks";
import type { OptionGroup, OptionRow } from "../../../decompiler/option-table.js";
import { OPTION_ROWS, optionText, withOptionText } from "../../../decompiler/options.js";
import {
  type ColourName,
  colours,
  FONT_SIZES,
  fontSize,
  ownColours,
  setColour,
  showsBytes,
} from "../state/appearance.js";
import { reader } from "../state/lanes.js";
import { settings } from "../state/notes.js";
import { messageOf } from "../state/notices.js";
import { options, resetOptions, setOption } from "../state/options.js";
import { Choice } from "../widgets/choice.js";
import { Modal } from "./modal.js";

const HEADINGS: Readonly<Record<OptionGroup, string>> = {
  Terminal: "Appearance",
  Layout: "Layout",
  Analysis: "Analysis",
  Limits: "Limits",
};

/** The table words these for a terminal. */
const EFFECTS_HERE = new Map([
  ["theme", "terminal follows the system, and none leaves tokens uncoloured."],
  ["font", "The CSS font family of code. Empty is the system's fixed-width font."],
  ["lineNumbers", "Numbers the lines of the C."],
]);

function Setting(props: { name: string; effect: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="setting">
      <label for={`option-${props.name}`}>{props.name}</label>
      {props.children}
      <p>{props.effect}</p>
    </div>
  );
}

function OptionControl({ name, row }: { name: string; row: OptionRow<unknown> }): JSX.Element {
  const [problem, setProblem] = useState<string | null>(null);
  const value: unknown = options.value[name as keyof typeof options.value];
  const change = async (text: string): Promise<void> => {
    try {
      const changed = withOptionText(options.value, `${name}=${text}`);
      // Only the target knows its conventions.
      if (name === "defaultConvention")
        await reader.call("Checking", "summary", { ...settings.value, options: changed });
      setOption(name, text);
      setProblem(null);
    } catch (error) {
      setProblem(messageOf(error));
    }
  };
  return (
    <Setting name={name} effect={EFFECTS_HERE.get(name) ?? row.effect}>
      <Field name={name} value={value} choices={row.kind.choices} onChange={change} />
      {problem !== null && <p role="alert">{problem}</p>}
    </Setting>
  );
}

interface FieldProps {
  readonly name: string;
  readonly value: unknown;
  readonly choices?: readonly string[];
  onChange(text: string): unknown;
}

function Field({ name, value, choices, onChange }: FieldProps): JSX.Element {
  const id = `option-${name}`;
  if (typeof value === "boolean")
    return <input id={id} type="checkbox" checked={value} onChange={() => onChange(String(!value))} />;
  if (choices === undefined) {
    const text = value === null ? "" : optionText(value);
    return (
      <input
        key={text}
        id={id}
        defaultValue={text}
        spellcheck={false}
        onChange={({ currentTarget }) => onChange(currentTarget.value)}
      />
    );
  }
  if (!Array.isArray(value))
    return <Choice id={id} label={name} value={String(value)} choices={choices} onChange={onChange} />;
  const toggle = (word: string): unknown =>
    onChange(choices.filter((each) => value.includes(each) !== (each === word)).join());
  return (
    <fieldset id={id} aria-label={name}>
      {choices.map((word) => (
        <label key={word}>
          <input type="checkbox" checked={value.includes(word)} onChange={() => toggle(word)} /> {word}
        </label>
      ))}
    </fieldset>
  );
}

function Looks(): JSX.Element {
  const setSize = (text: string): void => {
    fontSize.value = Math.max(FONT_SIZES.least, Math.min(FONT_SIZES.most, Number(text) || FONT_SIZES.usual));
  };
  const setBytes = (text: string): void => {
    showsBytes.value = text === "true";
  };
  return (
    <>
      <Setting name="fontSize" effect="Of all code, in pixels.">
        <Field name="fontSize" value={fontSize.value} onChange={setSize} />
      </Setting>
      <Setting name="showBytes" effect="Shows the bytes of each instruction in the disassembly.">
        <Field name="showBytes" value={showsBytes.value} onChange={setBytes} />
      </Setting>
      <fieldset class="colours" aria-label="Colours">
        {Object.entries(colours.value).map(([name, colour]) => (
          <label key={name}>
            <input
              type="color"
              value={colour}
              onInput={({ currentTarget }) => setColour(name as ColourName, currentTarget.value)}
            />
            {name}
          </label>
        ))}
      </fieldset>
    </>
  );
}

function resetAll(): void {
  resetOptions();
  ownColours.value = {};
  fontSize.value = FONT_SIZES.usual;
  showsBytes.value = false;
}

export function OptionsDialog(): JSX.Element {
  return (
    <Modal title="Options" class="options">
      <div class="sections">
        {Object.entries(HEADINGS).map(([group, heading]) => (
          <section key={group}>
            <h3>{heading}</h3>
            {[...OPTION_ROWS].map(
              ([name, row]) => row.group === group && <OptionControl key={name} name={name} row={row} />,
            )}
            {group === "Terminal" && <Looks />}
          </section>
        ))}
        <button type="button" onClick={resetAll}>
          Reset all
        </button>
      </div>
    </Modal>
  );
}
