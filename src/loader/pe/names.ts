/** The decorations that Windows compilers add to names. */
import type { Import } from "../image-builder.js";
import { type CoffSymbol, Machine, StorageClass } from "./coff.js";

/** A symbol with this prefix is a slot that holds the address of the rest. */
export const SLOT_PREFIX = "__imp_";
const FASTCALL_REGISTER_BYTES = 8;

export type PlainName = Pick<Import, "name" | "poppedBytes">;

/** The C name of a symbol. On x86-32 a plain one has a leading underscore. */
export function undecorateSymbol(name: string, machine: Machine): PlainName {
  const plain = undecorateExport(name, machine);
  const isPlain = plain.name === name && machine === Machine.I386 && /^_./.test(name);
  return isPlain ? { name: name.slice(1) } : plain;
}

/** The C name of a DLL's import or export, which has an underscore only if it has a suffix too. */
export function undecorateExport(name: string, machine: Machine): PlainName {
  const vectorcall = /^(\w+)@@\d+$/.exec(name);
  if (vectorcall !== null) return { name: vectorcall[1] };
  const match = machine === Machine.I386 ? /^([_@]?)([\w$.]+)@(\d{1,5})$/.exec(name) : null;
  if (match === null) return { name };
  // The suffix of fastcall counts the two words in registers too.
  const inRegisters = match[1] === "@" ? FASTCALL_REGISTER_BYTES : 0;
  return { name: match[2], poppedBytes: Math.max(Number(match[3]) - inRegisters, 0) };
}

/** Sections, labels, and the names by which compilers merge equal literals. */
const HELPER_NAME = /^([.$]|\?\?_C@|__(real|[xyz]mm)@|__fu\d+_|__nm_|_?_head_|@feat\.)/;

export function isProgramSymbol({ name, storageClass }: CoffSymbol): boolean {
  const isNamed =
    storageClass === StorageClass.External ||
    storageClass === StorageClass.Static ||
    storageClass === StorageClass.WeakExternal;
  return isNamed && name !== "" && !HELPER_NAME.test(name);
}
