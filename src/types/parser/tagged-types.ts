/** Reads struct, union and enum specifiers. */
import { toSigned, toUnsigned } from "../../support/integers.js";
import { withConstantsOfField } from "../constants/sites.js";
import { type CType, type EnumType, isRecord, type RecordType, recordType } from "../model.js";
import { type Attributes, readAttributes, startsAttribute } from "./attributes.js";
import { readConstant } from "./constant-expression.js";
import type { Token } from "./lexer.js";
import type { Declared, Parser } from "./parser.js";
import { layOut, type Member } from "./record-layout.js";

/**
 * Reads from the keyword on. A type without a tag gets one from the name that it is declared for, after
 * `prefix`.
 */
export function readTaggedType(parser: Parser, prefix: string): RecordType | EnumType {
  const { tokens, scope } = parser;
  const kind = tokens.next().text as "struct" | "union" | "enum";
  const attributes: Attributes = {};
  readAttributes(parser, attributes);
  const name = tokens.peek().kind === "word" ? tokens.next() : null;
  const hasBase = kind === "enum" && tokens.isAt(":") && parser.startsType(tokens.peek(1));
  const base = hasBase && tokens.accept(":") ? parser.readTypeName() : null;
  if (!tokens.isAt("{")) {
    if (name === null) throw tokens.unexpected(`a tag or "{"`);
    return referTo(parser, kind, name);
  }
  const tag = name?.text ?? borrowedTag(parser, prefix);
  if (kind === "enum") {
    const type = readEnum(parser, tag, base, attributes);
    if (tag !== "") scope.define("tag", tag, type);
    return type;
  }
  // A definition completes a forward declaration of this scope, and hides anything else.
  const earlier = scope.findOwn("tag", tag);
  const isForward = earlier?.kind === kind && earlier.body.fields === null;
  const record = isForward ? earlier : recordType(kind, { tag, fields: null, size: 0 });
  if (tag !== "") scope.define("tag", tag, record);
  tokens.nested(() => readRecordBody(parser, record, attributes));
  return record;
}

function referTo({ tokens, scope }: Parser, kind: CType["kind"], name: Token): RecordType | EnumType {
  const known = scope.find("tag", name.text);
  if (known !== null && known.kind !== kind) {
    throw tokens.error(`"${name.text}" is declared as ${known.kind}, not as ${kind}`, name);
  }
  if (known !== null) return known;
  if (kind !== "struct" && kind !== "union") throw tokens.error(`unknown enum "${name.text}"`, name);
  const record = recordType(kind, { tag: name.text, fields: null, size: 0 });
  scope.define("tag", name.text, record);
  return record;
}

function borrowedTag({ tokens, scope }: Parser, prefix: string): string {
  const { kind, text } = tokens.peek(tokens.lengthOfGroup());
  const isUsable = kind === "word" && !startsAttribute(text) && text !== "const" && text !== "volatile";
  return isUsable && scope.find("tag", prefix + text) === null ? prefix + text : "";
}

function readRecordBody(parser: Parser, record: RecordType, attributes: Attributes): void {
  const { tokens } = parser;
  const opening = tokens.next();
  const members: Member[] = [];
  const names = new Set<string>();
  while (!tokens.accept("}")) {
    if (parser.skipEmptyDeclaration()) continue;
    const specifiers = parser.readSpecifiers(`${record.body.tag}_`);
    do {
      const declared = parser.readDeclarator(specifiers, "optional");
      const type = withConstantsOfField(declared.type, record.body.tag, declared.name);
      const member = readMember(parser, { ...declared, type });
      if (names.has(member.name)) throw tokens.error(`"${member.name}" is a member already`, declared.start);
      if (member.name !== "") names.add(member.name);
      if (member.name !== "" || member.width !== undefined || isRecord(member.type)) members.push(member);
    } while (tokens.accept(","));
    tokens.expect(";");
  }
  readAttributes(parser, attributes);
  const { isPacked = false, alignment: leastAlignment = 1 } = attributes;
  const shape = { kind: record.kind, members, isPacked, leastAlignment, packing: opening.packing };
  const layout = layOut(shape, parser.scope.types);
  parser.checkSize(layout.size, opening);
  Object.assign(record.body, layout);
}

function readMember(parser: Parser, { name, type, alignment, attributes, start }: Declared): Member {
  const { tokens } = parser;
  parser.requireComplete(type, start);
  let width: number | undefined;
  if (tokens.accept(":")) {
    width = Number(readConstant(parser));
    const isInteger = type.kind === "integer" || type.kind === "enum" || type.kind === "bool";
    if (!isInteger) throw tokens.error("a bit field needs an integer type", start);
    if (width < (name === "" ? 0 : 1) || width > type.size * 8) {
      throw tokens.error(`this bit field cannot be ${width} bits wide`, start);
    }
    readAttributes(parser, attributes);
  }
  return {
    name,
    type,
    width,
    typeAlignment: alignment ?? parser.scope.types.alignmentOf(type),
    leastAlignment: attributes.alignment ?? 1,
    isPacked: attributes.isPacked ?? false,
  };
}

function readEnum(parser: Parser, tag: string, base: CType | null, attributes: Attributes): EnumType {
  const { tokens, scope } = parser;
  const members: { name: string; value: bigint }[] = [];
  const opening = tokens.next();
  for (let value = 0n; !tokens.accept("}"); value++) {
    if (tokens.peek().kind !== "word") throw tokens.unexpected("the name of an enumerator");
    const name = tokens.next().text;
    readAttributes(parser, {});
    if (tokens.accept("=")) value = readConstant(parser);
    scope.define("enumerator", name, value);
    members.push({ name, value });
    if (!tokens.isAt("}")) tokens.expect(",");
  }
  readAttributes(parser, attributes);
  if (base?.kind === "integer")
    return { kind: "enum", tag, members, size: base.size, isSigned: base.isSigned };

  const isSigned = members.some(({ value }) => value < 0n);
  const wrap = isSigned ? toSigned : toUnsigned;
  const least = attributes.modeSize ?? (attributes.isPacked ? 1 : scope.types.int.size);
  const fits = (size: number): boolean => members.every(({ value }) => wrap(value, size) === value);
  const size = [1, 2, 4, 8].find((size) => size >= least && fits(size));
  if (size === undefined) throw tokens.error("no integer type holds the values of this enum", opening);
  return { kind: "enum", tag, members, size, isSigned };
}
