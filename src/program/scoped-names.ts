/** Makes an identifier of a demangled name. */
import type { AnalysisOptions } from "../analysis/state/context.js";

const KEPT_SCOPES = { never: 0, minimal: 1, always: Number.POSITIVE_INFINITY };
const OPERATOR = /\boperator\s*(\(\)|\[\]|[-+*/%^&|~!=<>,]+|(?:new|delete)(?:\[\])?)/;
const SIGN_NAMES: Readonly<Record<string, string>> = {
  "+": "plus",
  "-": "minus",
  "*": "star",
  "/": "slash",
  "%": "percent",
  "^": "xor",
  "&": "and",
  "|": "or",
  "~": "invert",
  "!": "not",
  "=": "eq",
  "<": "lt",
  ">": "gt",
  ",": "comma",
  "(": "call",
  ")": "",
  "[": "array",
  "]": "",
};

/** `void ui::Shape<int>::draw(int) const` has the parts `ui`, `Shape` and `draw`. */
export function scopedName(demangled: string, namespaces: AnalysisOptions["namespaces"]): string {
  let text = demangled
    .replace(/::h[\da-f]{16}$|\(anonymous namespace\)::|\[(abi:|clone )[^\]]*\]/g, "")
    .replace(OPERATOR, (_, signs: string) =>
      `operator_${signs.replace(/\W/g, (sign) => `_${SIGN_NAMES[sign]}`)}`
        .replace(/_+/g, "_")
        .replace(/_$/, ""),
    )
    .replace(/^<([\w:]+)(?: as [^>]*)?>/, "$1")
    .replace(/^\{(.*)\((.*)\)\}$/, "$2::$1");
  for (let before = ""; before !== text; ) {
    before = text;
    text = text.replace(/<[^<>]*>/g, "");
  }
  const [head] = text.split("(");
  const qualified =
    head.length < text.length
      ? (head
          .trim()
          .split(/[\s*&]+/)
          .at(-1) ?? head)
      : head;
  const parts = qualified
    .replace("~", "destroy_")
    .split("::")
    .filter((part) => part !== "");
  return parts.slice(-1 - KEPT_SCOPES[namespaces]).join("__");
}
