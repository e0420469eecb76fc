// Records the public types of each entry of the package in api/. With --check, fails if one has changed.
import { mkdirSync, readFileSync } from "node:fs";
import { resolve } from "node:path";
import { parseArgs } from "node:util";
import { Extractor, ExtractorConfig } from "@microsoft/api-extractor";

const { values: flags } = parseArgs({
  options: { check: { type: "boolean" }, package: { type: "string", default: "." } },
});
const packageJsonFullPath = resolve(flags.package, "package.json");
const { name, exports } = JSON.parse(readFileSync(packageJsonFullPath, "utf8"));
const SILENT = { default: { logLevel: "none" } };

function isUpToDate(entry, types) {
  const path = resolve(flags.package, types);
  const compilerOptions = {
    target: "ES2023",
    lib: ["ESNext"],
    module: "nodenext",
    types: ["node"],
    skipLibCheck: true,
  };
  const configObject = {
    projectFolder: resolve("."),
    mainEntryPointFilePath: path,
    newlineKind: "lf",
    compiler: { overrideTsconfig: { compilerOptions, files: [path] } },
    apiReport: {
      enabled: true,
      reportFileName: entry.replace(".", name).replace("/", "-"),
      reportFolder: resolve("api"),
      reportTempFolder: resolve(".scratch", "api-report"),
      includeForgottenExports: true,
    },
    messages: { extractorMessageReporting: SILENT, tsdocMessageReporting: SILENT },
  };
  const config = ExtractorConfig.prepare({ configObject, packageJsonFullPath });
  const messageCallback = (message) => {
    message.handled = message.logLevel !== "error";
  };
  const { errorCount, apiReportChanged } = Extractor.invoke(config, {
    localBuild: !flags.check,
    messageCallback,
  });
  return errorCount === 0 && !(flags.check && apiReportChanged);
}

mkdirSync("api", { recursive: true });
for (const [entry, { types }] of Object.entries(exports)) {
  if (types === undefined || isUpToDate(entry, types)) continue;
  console.error(
    `The types of "${entry}" are not as api/ records them. If that is meant, run "npm run docs:api".`,
  );
  process.exitCode = 1;
}
