/** Spells a type around a name, in C's inside-out declarator syntax. */
import { type CType, type EnumType, type FunctionType, isRecord, type RecordType } from "./model.js";

/** Text, or a parameter that is still to be spelt. */
type Piece = string | { readonly type: CType; readonly name: string };

/**
 * A declaration without its semicolon; with no name, a type name for a cast. Only the outermost function
 * shows the names of its parameters. Whether a function returns is no part of its type, and is not shown.
 */
export function declare(type: CType, name: string): string {
  // A function cannot be defined through a typedef.
  const outermost = type.kind === "function" && name !== "" ? { ...type, alias: undefined } : type;
  const pending = piecesOf(outermost, name, true).reverse();
  let text = "";
  for (let piece = pending.pop(); piece !== undefined; piece = pending.pop()) {
    if (typeof piece === "string") text += piece;
    else for (const inner of piecesOf(piece.type, piece.name, false).reverse()) pending.push(inner);
  }
  return text;
}

function piecesOf(outermost: CType, name: string, namesParameters: boolean): Piece[] {
  let type = outermost;
  let leading = "";
  let left = name;
  const right: Piece[] = [];
  let isConst = false;
  let followsPointer = false;
  while (type.alias === undefined) {
    if (type.kind === "pointer") {
      left = isConst ? `*const ${left}` : `*${left}`;
      isConst = type.isTargetConst === true;
      followsPointer = true;
      type = type.target;
      continue;
    }
    if (type.kind !== "array" && type.kind !== "function") break;
    const attribute = type.kind === "function" ? conventionAttribute(type) : "";
    if (followsPointer) {
      left = `(${attribute}${left}`;
      right.push(")");
    } else leading += attribute;
    followsPointer = false;
    if (type.kind === "array") {
      right.push(`[${type.count}]`);
      type = type.element;
    } else {
      right.push(...parameterPieces(type, namesParameters && type === outermost));
      isConst = false;
      type = type.result;
    }
  }
  const specifiers = `${leading}${isConst ? "const " : ""}${type.alias ?? baseName(type)}`;
  return [left === "" ? specifiers : `${specifiers} ${left}`, ...right];
}

function parameterPieces({ parameters, isVariadic }: FunctionType, showsNames: boolean): Piece[] {
  // Before C23, `...` needs a parameter before it.
  if (parameters.length === 0) return [isVariadic ? "()" : "(void)"];
  const pieces = parameters.flatMap(({ type, name = "" }, index) => [
    index === 0 ? "(" : ", ",
    { type, name: showsNames ? name : "" },
  ]);
  return [...pieces, isVariadic ? ", ...)" : ")"];
}

/** `__stdcall` is `stdcall` to GCC, and `__regparm3` is `regparm(3)`. */
function conventionAttribute({ convention }: FunctionType): string {
  if (convention === undefined) return "";
  const attribute = convention.replace(/^__/, "").replace(/^regparm(\d)$/, "regparm($1)");
  return `__attribute__((${attribute})) `;
}

function baseName(type: CType): string {
  if (type.kind === "integer" || type.kind === "float") return type.name;
  if (isRecord(type) || type.kind === "enum") return `${type.kind} ${tagOf(type)}`;
  return type.kind === "vaList" ? "va_list" : type.kind;
}

/** A type without a tag gets one from its members, so that it can be named wherever it is used. */
export function tagOf(type: RecordType | EnumType): string {
  const tag = type.kind === "enum" ? type.tag : type.body.tag;
  if (tag !== "") return tag;
  const members =
    type.kind === "enum"
      ? type.members.map(({ name }) => name)
      : (type.body.fields ?? []).map(({ name, offset, type }) => `${name} ${offset} ${outlineOf(type)}`);
  let hash = type.size;
  for (const character of `${type.kind} ${members.join()}`) {
    hash = Math.imul(hash ^ character.charCodeAt(0), 0x01000193);
  }
  return `anonymous_${(hash >>> 0).toString(16)}`;
}

/** Tells types apart without entering records, which may be cyclic. */
function outlineOf(outermost: CType): string {
  let outline = "";
  let type = outermost;
  while (type.kind === "pointer" || type.kind === "array") {
    outline += `${type.kind} ${type.size} `;
    type = type.kind === "pointer" ? type.target : type.element;
  }
  if (!isRecord(type)) return outline + baseName(type);
  return outline + (type.body.tag || (type.body.fields ?? []).map(({ name }) => name).join());
}
