/** The calls that `-pg` adds to every function. They keep all registers, and the source does not have them. */

/** By name, the bytes that each takes off the stack: ARM's is called after `push {lr}`. */
const HOOKS: ReadonlyMap<string, number> = new Map([
  ["mcount", 0],
  ["__fentry__", 0],
  ["__gnu_mcount_nc", 4],
]);

export function isProfilingHook(name: string): boolean {
  return HOOKS.has(name);
}

export function poppedByHook(name: string): number {
  return HOOKS.get(name) ?? 0;
}
