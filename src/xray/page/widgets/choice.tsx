/** A menu of words. */
import type { JSX } from "preact";

interface Props {
  readonly label: string;
  readonly id?: string;
  readonly value: string;
  readonly choices: readonly string[];
  onChange(value: string, index: number): void;
}

export function Choice({ label, id, value, choices, onChange }: Props): JSX.Element {
  return (
    <select
      id={id}
      aria-label={label}
      value={value}
      onChange={({ currentTarget }) => onChange(currentTarget.value, currentTarget.selectedIndex)}
    >
      {choices.map((choice) => (
        <option key={choice} value={choice}>
          {choice}
        </option>
      ))}
    </select>
  );
}
