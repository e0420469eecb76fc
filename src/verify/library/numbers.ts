/** Numbers from text, and the small integer functions of <stdlib.h>. */
import { floatFromNumber } from "../../ir/float.js";
import { maskOf, signBitOf, toSigned, trailingZeros } from "../../support/integers.js";
import { type Model, type ModelCall, type Models, named } from "./model.js";

const ERANGE = 34n;
const SPACE = /^[ \t-\r]*/;
const DECIMAL = /^[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf(?:inity)?|nan)/i;
const HEXADECIMAL = /^([-+]?)0x(?=\.?[\da-f])([\da-f]*)\.?([\da-f]*)(?:p([-+]?\d+))?/i;

/** Gives the number, and how many characters it takes. */
function parseInteger(text: string, wantedBase: number): [value: bigint, length: number] {
  const [lead, sign, prefix] = /^[ \t-\r]*([-+]?)(0[xX](?=[\da-fA-F]))?/.exec(text) ?? [""];
  const isHex = prefix !== undefined && (wantedBase === 0 || wantedBase === 16);
  const start = lead.length - (isHex ? 0 : (prefix?.length ?? 0));
  const base = isHex ? 16 : wantedBase || (text[start] === "0" ? 8 : 10);
  let value = 0n;
  let end = start;
  for (; Number.parseInt(text[end] ?? "", 36) < base; end++)
    value = value * BigInt(base) + BigInt(Number.parseInt(text[end], 36));
  return [sign === "-" ? -value : value, end === start ? 0 : end];
}

function setEnd({ memory, outside }: ModelCall, [text, end]: readonly bigint[], length: number): void {
  if (end !== undefined && end !== 0n) memory.write(end, outside.wordSize, text + BigInt(length));
}

function integerOf(isSigned: boolean, widest?: "long"): Model {
  return (call, args) => {
    const { memory, execution, signature } = call;
    const { layout, target } = execution.side.world;
    const size = widest === "long" ? target.dataModel.longSize : signature.type.result.size;
    const [value, length] = parseInteger(memory.text(args[0]), Number(args[2] ?? 10n));
    setEnd(call, args, length);
    const most = isSigned ? signBitOf(size) - 1n : maskOf(size);
    if (value <= most && value >= (isSigned ? -most - 1n : -most)) return value;
    memory.write(BigInt(layout.fixedObject("errno")), target.dataModel.intSize, ERANGE);
    return value < 0n && isSigned ? -most - 1n : most;
  };
}

function parseReal(text: string): [value: number, length: number] {
  const [hexadecimal, sign, whole, fraction, exponent = "0"] = HEXADECIMAL.exec(text) ?? [];
  if (hexadecimal !== undefined) {
    const value = Number(BigInt(`0x${whole}${fraction}`)) * 2 ** (Number(exponent) - 4 * fraction.length);
    return [sign === "-" ? -value : value, hexadecimal.length];
  }
  const digits = DECIMAL.exec(text)?.[0] ?? "";
  return [Number(digits.replace(/inf\w*/i, "Infinity")), digits.length];
}

const floatOf: Model = (call, args) => {
  const text = call.memory.text(args[0]);
  const lead = SPACE.exec(text)?.[0].length ?? 0;
  const [value, length] = parseReal(text.slice(lead));
  setEnd(call, args, length === 0 ? 0 : lead + length);
  return floatFromNumber(value, call.outside.shapeOf(call.signature.type.result).size);
};

export const NUMBERS: Models = {
  ...named("strtol strtoll strtoimax atol atoll", integerOf(true)),
  ...named("strtoul strtoull strtoumax", integerOf(false)),
  atoi: integerOf(true, "long"),
  ...named("strtod strtof strtold atof", floatOf),
  ...named("abs labs llabs imaxabs", ({ signature }, [bits]) => {
    const value = toSigned(bits, signature.type.result.size);
    return value < 0n ? -value : value;
  }),
  ...named("ffs ffsl ffsll", (_, [bits]) => (bits === 0n ? 0 : trailingZeros(bits) + 1)),
};
