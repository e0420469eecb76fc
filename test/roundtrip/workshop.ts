/** A folder in which one test compiles, decompiles, recompiles and runs. */
import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import type { TestContext } from "vitest";
import { verifyInvariants } from "../../src/analysis/state/invariants.js";
import { Engine } from "../../src/decompiler/engine.js";
import type { EngineOptions } from "../../src/decompiler/engine-types.js";
import { DEFAULT_OPTIONS } from "../../src/decompiler/options.js";
import { loadImage } from "../../src/loader/load.js";
import { importTarget } from "../../src/targets/choose.js";
import type { Platform } from "./platforms.js";

/** What standalone output promises to build with. The three errors are GCC 14's defaults. */
const REBUILD_FLAGS = [
  ...["-std=gnu11", "-O1", "-fwrapv", "-fno-strict-aliasing"],
  ...["implicit-function-declaration", "int-conversion", "incompatible-pointer-types"].map(
    (name) => `-Werror=${name}`,
  ),
];

/** Set by `npm run test:long`: every combination, where a plain run takes a sample. */
export const IS_LONG_RUN = process.env.DEFIB_LONG_RUN !== undefined;

export class Workshop {
  readonly folder = mkdtempSync(join(tmpdir(), "defib-roundtrip-"));

  constructor(
    readonly platform: Platform,
    { onTestFinished }: Pick<TestContext, "onTestFinished">,
  ) {
    onTestFinished(() => rmSync(this.folder, { recursive: true, force: true }));
  }

  async run([file, ...args]: readonly string[], seconds = 100) {
    const options = {
      cwd: this.folder,
      timeout: seconds * 1000,
      encoding: "latin1",
      maxBuffer: 1 << 28,
    } as const;
    return (await promisify(execFile)(file, args, options)).stdout;
  }

  execute(program: string, seconds = 20) {
    return this.run([...this.platform.runner, `./${program}`], seconds);
  }

  write(name: string, text: string) {
    writeFileSync(join(this.folder, name), text);
  }

  /** The verifier checks the IR after every pass. */
  async open(binary: string, options: Partial<EngineOptions> = {}) {
    const image = loadImage(readFileSync(join(this.folder, binary)));
    const { languageId, compilerSpec } = image.contents;
    const target = await importTarget({ languageId, detectedSpec: compilerSpec });
    return new Engine(image, target, {
      ...DEFAULT_OPTIONS,
      observePass: (_, fn, invariants) => verifyInvariants(fn, invariants),
      ...options,
    });
  }

  /** Builds the program `rebuilt` from one function of a binary, or all of them, and `others`. */
  async rebuild(
    binary: string,
    name: string | null,
    others: readonly string[],
    options: Partial<EngineOptions> = {},
  ) {
    const engine = await this.open(binary, options);
    const root = name === null ? null : engine.findFunction(name);
    if (name !== null && root === null) throw new Error(`${name} was not found`);
    const { text, failures } = engine.standalone(root === null ? null : [root]);
    if (failures.length > 0) throw new Error(failures[0].error.message);
    this.write("output.c", text);
    await this.run([
      this.platform.gcc,
      ...REBUILD_FLAGS,
      ...(this.platform.flags ?? []),
      "output.c",
      ...others,
      "-o",
      "rebuilt",
      ...(this.platform.libraries ?? ["-lm", "-latomic"]),
    ]);
    return text;
  }
}
