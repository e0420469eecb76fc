/** Functions that only tell of the thread or the locale, and those that report a broken run. */
import { toPlace } from "../machine/layout.js";
import { Stop } from "../machine/stop.js";
import { type Model, type Models, named } from "./model.js";

/** The input chooses its result, which is the same for the same arguments. A compiler may move or drop a call. */
export const unknownButPure: Model = ({ name, execution, signature, outside }, args) => {
  const { result } = signature.type;
  const key = `${name}(${args.join(", ")})`;
  return execution.settings.input.named(key, name, outside.shapeOf(result).size, result, "result");
};

const WIDE_CLASSES = "alnum alpha blank cntrl digit graph lower print punct space upper xdigit".split(" ");

export const ENVIRONMENT: Models = {
  ...named("__errno_location __error _errno", ({ execution }) =>
    execution.side.world.layout.fixedObject("errno"),
  ),
  ...named("gettext", (_, [message]) => message),
  ...named("dgettext dcgettext", (_, [, message]) => message),
  ngettext: (_, [one, many, count]) => (count === 1n ? one : many),
  ...named("dngettext dcngettext", (_, [, one, many, count]) => (count === 1n ? one : many)),
  ...named(
    `__ctype_get_mb_cur_max towlower towupper wcwidth pthread_self ${WIDE_CLASSES.map((name) => `isw${name}`).join(" ")}`,
    unknownButPure,
  ),
  __aeabi_read_tp: ({ execution }) => execution.side.world.binary.contents.threadPointer ?? 0n,
  ...named("__tls_get_addr ___tls_get_addr", ({ execution, memory, outside }, [index]) => {
    const { wordSize } = outside;
    const base = execution.side.world.imageAt(toPlace(index))?.contents.threadBlockBase ?? 0n;
    return base + memory.read(index + BigInt(wordSize), wordSize);
  }),
  ...named("__stack_chk_fail __stack_chk_fail_local __chk_fail", () => {
    throw new Stop("faults", "overruns a buffer");
  }),
  // Their arguments are the file and the line, which no two sources share.
  ...named("__assert_fail __assert_rtn _assert __assert", () => {
    throw new Stop("exits", "fails an assertion");
  }),
};
