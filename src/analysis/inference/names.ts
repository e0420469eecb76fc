/** Names that the C library suggests for what is passed to it, and for what it returns. */

import { toIdentifier } from "../../support/identifiers.js";
import type { Parameter } from "../../types/model.js";

const RESULT_NAMES: readonly (readonly [RegExp, string])[] = [
  [/^(strn?len|wcslen|strc?spn)$/, "len"],
  [/^(open(at)?(64)?|creat|socket|accept|dup2?|fileno|mkstemp)$/, "fd"],
  [/^(f(d|re)?open(64)?|popen|tmpfile)$/, "file"],
  [/^(m|c|re)alloc$|^__builtin_alloca$/, "buf"],
  [/^strn?dup$/, "copy"],
  [/^(strr?chr|strstr|strpbrk|memr?chr)$/, "found"],
  [/^(f?getc(har)?(_unlocked)?|to(lower|upper))$/, "c"],
  [/^(strn?(case)?cmp|memcmp|strcoll)$/, "order"],
  [/^(p?read|p?write|fread|fwrite|recv|send)(_unlocked)?$/, "count"],
  [/^getopt(_long)?$/, "option"],
  [/^(fork|getpid|waitpid|wait)$/, "pid"],
  [/^__errno_location$/, "errno_ptr"],
  [/^__ctype_b_loc$/, "ctype"],
  [/^(d?c?n?gettext)$/, "message"],
  [/^getenv$/, "value"],
  [/^strtok/, "token"],
  [/^opendir$/, "dir"],
  [/^readdir(64)?$/, "entry"],
];

/** Names of a library's parameters that say nothing outside their function. */
const VAGUE = /^(.|s\d|p\d|ptr|value|arg|src|dest|dst|param_\d+)$/;

const namesByCallee = new Map<string, string | null>();

export function nameOfResult(callee: string): string | null {
  if (!namesByCallee.has(callee))
    namesByCallee.set(callee, RESULT_NAMES.find(([pattern]) => pattern.test(callee))?.[1] ?? null);
  return namesByCallee.get(callee) ?? null;
}

export function nameOfArgument(parameter: Parameter | undefined): string | null {
  return parameter?.name === undefined || VAGUE.test(parameter.name) ? null : toIdentifier(parameter.name);
}

export function fieldName(offset: number): string {
  return `field_${offset.toString(16)}`;
}
