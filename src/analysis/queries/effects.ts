/** Which calls leave the memory of their caller as it is, so that a load may be written on either side of them. */

import type { IrFunction, Value } from "../../ir/function.js";
import { isTerminator, Op } from "../../ir/ops.js";
import { ERRNO } from "../../types/constants/sites.js";
import { callSiteOf } from "../interface/signature.js";
import { hasEffect } from "./dead-code.js";

const READ_ONLY_IMPORTS =
  /^(d?c?n?gettext|strn?len|strn?(case)?cmp|memcmp|strr?chr|memr?chr|strstr|strc?spn|strpbrk|getenv|__ctype_\w+|__errno_location|isw?(alnum|alpha|blank|cntrl|x?digit|graph|lower|print|punct|space|upper)|tow?(lower|upper)|wcslen|l*abs)$/;

/** They give the place of `errno` or of a table of characters, which stays the same within a thread. */
const LOCATORS = /^__(errno_location|ctype_(b|tolower|toupper)_loc)$/;

const FLOAT_ENVIRONMENT = /^fe(setround|(set|update)env|(clear|test|hold)except)$/;
const FLOAT_REGISTERS = /ldmxcsr|(set|write)_fpcr/;

export function mayWrite(value: Value): boolean {
  if (value.op !== Op.CALL) return hasEffect(value);
  const { callee } = callSiteOf(value);
  if (callee === null || callee.signature === null) return true;
  return !(callee.isImport ? READ_ONLY_IMPORTS.test(callee.name) : callee.signature.isReadOnly);
}

/** Whether a function writes nothing but its own frame. */
export function isReadOnly(fn: IrFunction): boolean {
  const isOwnSlot = ({ op, args }: Value): boolean => op === Op.STORE && args[0].op === Op.FRAME_ADDRESS;
  return fn.values().every((value) => isTerminator(value.op) || isOwnSlot(value) || !mayWrite(value));
}

/** Whether a function, or one that it calls, sets the rounding mode or looks at floating-point exceptions. */
export function usesFloatEnvironment(fn: IrFunction): boolean {
  const callsFor = (call: Value): boolean => {
    const { callee } = callSiteOf(call);
    return (
      callee !== null &&
      (callee.signature?.usesFloatEnvironment === true || FLOAT_ENVIRONMENT.test(callee.name))
    );
  };
  const isAccess = ({ detail }: Value): boolean =>
    detail?.kind === "intrinsic" && FLOAT_REGISTERS.test(detail.name);
  return fn.values(Op.CALL).some(callsFor) || fn.values(Op.CALLOTHER).some(isAccess);
}

/** Whether a value only finds `errno` or a table, which does no harm wherever it is done. */
export function onlyLocates(value: Value): boolean {
  return isLocator(importedName(value.op === Op.LOAD ? value.args[0] : value));
}

export function importedName(value: Value): string | null {
  const callee = value.op === Op.CALL ? callSiteOf(value).callee : null;
  if (!callee?.isImport) return null;
  const result = callee.signature?.type.result;
  // Every platform's function for the address of `errno` counts as glibc's.
  return result?.kind === "pointer" && result.target.constants === ERRNO ? "__errno_location" : callee.name;
}

export function isLocator(name: string | null): boolean {
  return name !== null && LOCATORS.test(name);
}
