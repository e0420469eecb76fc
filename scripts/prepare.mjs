// Installs and builds whatever is missing or out of date, so that a fresh clone needs no other step.
// It prints to standard error alone, as standard output belongs to the command that follows.
import { spawnSync } from "node:child_process";
import { readdirSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const BUILD_STAMP = join("dist", ".built");

function modifiedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function npm(command) {
  const { status } = spawnSync(`npm ${command}`, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (modifiedAt(join("node_modules", ".package-lock.json")) < modifiedAt("package-lock.json")) {
  npm("ci --include=dev --ignore-scripts --no-audit --no-fund");
}

const sources = readdirSync("src", { recursive: true }).map((path) => join("src", path));
const builtAt = modifiedAt(BUILD_STAMP);
if ([...sources, "tsconfig.json", "package-lock.json"].some((path) => modifiedAt(path) > builtAt)) {
  npm("run --silent build");
  writeFileSync(BUILD_STAMP, "");
}
