/** Every decompiler that can be run, by name. */
import { ConfigurationError, InvalidArgumentError } from "../../support/errors.js";
import { SOURCE } from "../layout.js";
import type { Settings } from "../settings.js";
import type { Decompiler } from "./decompiler.js";
import { defibDecompilers } from "./defib.js";
import { externalDecompilers } from "./external.js";
import { headlessTool } from "./headless.js";
import { pythonPeer } from "./python-peers.js";

/** sailreval's other names. Their files can be measured and summarized, but defib cannot make them. */
export const READ_ONLY_DECOMPILERS = ["expanded_source", "angr_improved_phoenix", "angr_comb"];

/** `source` is not among them, as it reads no object. */
export function decompilersFor(settings: Settings): Map<string, Decompiler> {
  const builtIn = [
    ...defibDecompilers(),
    ...["sailr", "phoenix", "dream"].map((variant) => pythonPeer("angr", variant, settings)),
    pythonPeer("flatline", undefined, settings),
    headlessTool("ghidra", settings),
    headlessTool("ida", settings),
  ];
  const decompilers = new Map(builtIn.map((decompiler) => [decompiler.name, decompiler]));
  for (const decompiler of externalDecompilers(settings)) {
    const { name } = decompiler;
    if (decompilers.has(name) || [SOURCE, "metadata", "binary", "total_time", "timeout"].includes(name))
      throw new InvalidArgumentError(
        `the name "${name}" is taken; give the decompiler in the config file another`,
      );
    decompilers.set(name, decompiler);
  }
  return decompilers;
}

export function isInstalled(decompiler: Decompiler): boolean {
  try {
    decompiler.requireInstalled();
    return true;
  } catch (error) {
    if (error instanceof ConfigurationError) return false;
    throw error;
  }
}
