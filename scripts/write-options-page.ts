// Writes docs/options.md from the options table. A test holds the page to it.
import { writeFileSync } from "node:fs";
import { argv } from "node:process";
import { OPTION_ROWS, optionText } from "../src/decompiler/options.js";

const INTRODUCTION = `# Options

<!-- Made from src/decompiler/option-table.ts by \`npm run docs:options\`. -->

The library and the command line take the same options. An unknown name or a wrong value is an error.

| Where | How |
| --- | --- |
| A request, session or program | \`{ options: { integerFormat: "hex" } }\`, or later \`program.setOptions({ ... })\` |
| The command line | \`--option integerFormat=hex\`, once for each. A list has commas; \`none\` is the empty list. |
| A file | \`--config defib.toml\`, with lines such as \`integerFormat = "hex"\`. \`--option\` wins over it. |
`;

export function optionsPage(): string {
  const groups = new Map<string, string[]>();
  for (const [name, { group, kind, default: initial, effect }] of OPTION_ROWS) {
    const cells = [`\`${name}\``, `\`${optionText(initial)}\``, kind.expected, effect];
    const line = `| ${cells.map((cell) => cell.replaceAll("|", "\\|")).join(" | ")} |\n`;
    groups.set(group, [...(groups.get(group) ?? []), line]);
  }
  const head = "| Option | Default | Values | Effect |\n| --- | --- | --- | --- |\n";
  return [
    INTRODUCTION,
    ...[...groups].map(([group, lines]) => `## ${group}\n\n${head}${lines.join("")}`),
  ].join("\n");
}

if (argv[1].endsWith("write-options-page.ts")) writeFileSync("docs/options.md", optionsPage());
