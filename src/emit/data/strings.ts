/** Decides which constants can be written as string literals, which share no storage with their neighbours. */
import type { GlobalUse } from "../../analysis/state/typing.js";
import { readCString } from "../../loader/strings.js";
import type { Facts } from "../../program/facts.js";
import type { CType } from "../../types/model.js";

export interface StringData {
  readonly kind: "string";
  readonly text: string;
  readonly element: CType;
}

/** Shorter text is as likely to be the start of a table of small numbers. */
const MIN_UNTYPED_LENGTH = 3;
const MIN_WIDE_LENGTH = 3;

/** Text that the code itself indexes must be plainer, since a table is used so too. */
function isText(text: string, isIndexed: boolean): boolean {
  let odd = 0;
  for (let index = 0; index < text.length; index++) {
    const unit = text.charCodeAt(index);
    if (unit >= 0x7f || (unit < 0x20 && (unit < 7 || unit > 13) && unit !== 27)) odd++;
  }
  return odd * (isIndexed ? 16 : 4) <= text.length;
}

export function stringAt(facts: Facts, use: GlobalUse): StringData | null {
  const { image, types } = facts;
  const { address, knownLength } = use;
  const segment = image.segmentAt(address);
  const isConstant =
    segment?.role === "constant" || segment?.role === "code" || facts.mutability(address) === "readOnly";
  const symbol = image.symbolContaining(address);
  if (
    !isConstant ||
    use.isComputedWith ||
    (symbol !== null && symbol.size > 0 && !symbol.name.startsWith(".L"))
  )
    return null;
  const isInWideSection = segment?.name.includes(`.str${types.model.wcharSize}.`) === true;
  const type = isInWideSection && !use.isText ? types.wchar : use.type;
  const isWide = type.alias === "wchar_t";
  if (type.size > 1 && !isWide && !use.isText) return null;
  const text = readCString(image, address, isWide ? type.size : 1);
  if (text === null) return null;
  // Code that takes any string may read `s[1]`, once it has seen that `s[0]` is no end.
  if (knownLength > (text.length + 1) * (isWide ? type.size : 1) + Number(use.isText)) return null;
  if (isWide) return /^[\t-\r -~\u00a0-\ud7ff]*$/.test(text) ? { kind: "string", text, element: type } : null;
  const isCertain = use.isText || /\.str|cstring/.test(segment?.name ?? "");
  const isLikely =
    use.stride <= 1 &&
    isText(text, use.stride > 0) &&
    text.length >= (type.size === 1 && use.stride === 0 ? 0 : MIN_UNTYPED_LENGTH);
  const mayBeWide =
    !isCertain &&
    text.length === 1 &&
    (readCString(image, address, types.model.wcharSize)?.length ?? 0) >= MIN_WIDE_LENGTH;
  return (isCertain || isLikely) && !mayBeWide ? { kind: "string", text, element: types.char } : null;
}
