/** defib itself: with its defaults, and with each structuring algorithm. */
import { DEFAULT_OPTIONS, OPTION_ROWS } from "../../decompiler/options.js";
import { ConfigurationError } from "../../support/errors.js";
import { messageOf } from "../run/lanes.js";
import { codeFingerprint } from "../run/package.js";
import type { Decompiler } from "./decompiler.js";

const ALGORITHMS = ["sailr", "phoenix", "dream", "comb"];
/** Past the engine's own limit, which should have ended the work, its thread is replaced. */
const GRACE_SECONDS = 30;
const NOT_ENGINE_CODE = /^(?:align|batch|cli|source|verify|xray|eval\/(?!decompilers\/defib|objects))/;

export function defibDecompilers(): Decompiler[] {
  let engine: string | undefined;
  return [undefined, ...ALGORITHMS].map((structuring) => ({
    name: structuring === undefined ? "defib" : `defib_${structuring}`,
    defaultTimeoutSeconds: DEFAULT_OPTIONS.timeoutSeconds,
    isVariant: structuring !== undefined,
    isPortable: true,
    requireInstalled(): void {
      if (structuring !== undefined && !OPTION_ROWS.get("structuring")?.kind.accepts(structuring))
        throw new ConfigurationError(`this build of defib cannot structure by ${structuring}`);
    },
    fingerprint(): string {
      engine ??= codeFingerprint((path) => !NOT_ENGINE_CODE.test(path));
      return engine;
    },
    async decompile({ object, functions, timeoutSeconds, lane }, report): Promise<void> {
      const requests = functions.map((item) => ({ object, item, structuring, timeoutSeconds }));
      const runs = await lane.prepare("defib", requests, timeoutSeconds + GRACE_SECONDS);
      for (const [index, { key }] of functions.entries())
        report(await runs[index]().catch((error: unknown) => ({ key, error: messageOf(error) })));
    },
  }));
}
