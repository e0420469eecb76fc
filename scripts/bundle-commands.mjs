// Makes the script that src/cli/bundle.ts runs, and its compiled code, and puts a launcher in the place of main.js.
// A plain `tsc` writes main.js again, so a build without this step never runs a stale script.
import { createHash } from "node:crypto";
import { mkdtempSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative, resolve, sep } from "node:path";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";

const folder = resolve(process.argv[2] ?? "dist", "cli");
const { BUNDLED_COMMANDS, CACHE_PATH, SCRIPT_PATH, runBundle } = await import(
  pathToFileURL(join(folder, "bundle.js")).href
);

const LAUNCHER = `#!/usr/bin/env node
import { BUNDLED_COMMANDS, runBundle } from "./bundle.js";
await (BUNDLED_COMMANDS.includes(process.argv[2]) ? runBundle() : import("./unbundled.js"));
`;

/** x86-64 code with a frame, a loop, a branch and a call. Decompiling it makes V8 compile most of the engine. */
const TRAINING_CODE =
  "554889e54883ec2048897de88975e4c745fc00000000c745f800000000eb3e8b45f84898488d148500000000488b45e84801" +
  "d08b0085c07e208b45f84898488d148500000000488b45e84801d08b0089c7e8aa0f00000145fc8345f8018b45f83b45e47c" +
  "ba8b45fcc9c3";

/** Modules that find files by their own place still find them. */
const keepPlaces = {
  name: "keep-places",
  setup(bundler) {
    bundler.onLoad({ filter: /\.js$/ }, ({ path }) => {
      const place = JSON.stringify(relative(folder, path).replaceAll(sep, "/"));
      return {
        contents: readFileSync(path, "utf8").replaceAll(
          "import.meta.url",
          `new URL(${place}, bundleUrl).href`,
        ),
      };
    });
  },
};

const imports = BUNDLED_COMMANDS.map((name) => `import { register as ${name} } from "./${name}.js";`);
await build({
  stdin: {
    resolveDir: folder,
    contents: `import { run } from "./run.js"; ${imports.join(" ")} finished = run([${BUNDLED_COMMANDS}]);`,
  },
  outfile: SCRIPT_PATH,
  bundle: true,
  platform: "node",
  format: "cjs",
  external: ["piscina", "bullmq", "ioredis"],
  supported: { "dynamic-import": false },
  banner: { js: '(function (require, bundleUrl) {\n"use strict";\nlet finished;' },
  footer: { js: "return finished;\n})" },
  logOverride: { "empty-import-meta": "silent" },
  plugins: [keepPlaces],
});

// Cached models are kept apart by the build that made them. The targets are in the script too.
writeFileSync(
  join(folder, "..", "build-id"),
  createHash("sha256").update(readFileSync(SCRIPT_PATH)).digest("hex"),
);

const scratch = mkdtempSync(join(tmpdir(), "defib-build-"));
const [input, output] = [join(scratch, "code.bin"), join(scratch, "code.c")];
writeFileSync(input, Buffer.from(TRAINING_CODE, "hex"));
// With one function named, the command changes no flag of V8, which would make the compiled code unfit.
process.argv.splice(
  2,
  9,
  "decompile",
  input,
  "-o",
  output,
  "--language-id",
  "x86:LE:64:default",
  "--function",
  "0x1000",
  "--base-address",
  "0x1000",
);
rmSync(CACHE_PATH, { force: true });
writeFileSync(CACHE_PATH, (await runBundle()).createCachedData());
rmSync(scratch, { recursive: true });

renameSync(join(folder, "main.js"), join(folder, "unbundled.js"));
writeFileSync(join(folder, "main.js"), LAUNCHER, { mode: 0o755 });
