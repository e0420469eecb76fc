/**
 * Node's optimising compiler is set for a few hot loops. The engine's time is spread over thousands of small
 * functions, and with those settings the compiler keeps a second core busy and still falls behind.
 */
const SETTINGS = [
  "--max-inlined-bytecode-size-cumulative=100",
  // Otherwise the heap may grow to four times what is live.
  "--heap-growing-percent=70",
];
/** Later releases lack this flag. */
const SETTINGS_OF_NODE_20 = ["--interrupt-budget=400000"];

/** For commands that decompile many functions. The library leaves its host's settings alone. */
export async function tuneNode(): Promise<void> {
  const { setFlagsFromString } = await import("node:v8");
  const isNode20 = process.versions.node.startsWith("20.");
  for (const setting of isNode20 ? [...SETTINGS, ...SETTINGS_OF_NODE_20] : SETTINGS)
    setFlagsFromString(setting);
}
