// Installs and builds whatever is missing or out of date, so that a fresh clone needs no other step.
// It prints to standard error alone, as standard output belongs to the command that follows.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const BUILD_STAMP = join("dist", ".built");

function readJson(path) {
  return existsSync(path) ? JSON.parse(readFileSync(path, "utf8")) : {};
}

function modifiedAt(path) {
  return statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
}

function npm(command) {
  // An outer `npm install --global` or `npm pack --dry-run` hands its flags down through the environment.
  const env = { ...process.env, npm_config_global: "false", npm_config_dry_run: "false" };
  const { status } = spawnSync(`npm ${command}`, { shell: true, env, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

function isInstalled() {
  const { dependencies, devDependencies } = readJson("package.json");
  const wanted = Object.entries({ ...dependencies, ...devDependencies });
  return wanted.every(
    ([name, version]) => readJson(join("node_modules", name, "package.json")).version === version,
  );
}

function isBuilt() {
  const files = ["src", "scripts"].flatMap((folder) => [
    folder,
    ...readdirSync(folder, { recursive: true }).map((path) => join(folder, path)),
  ]);
  const inputs = [...files, "tsconfig.json", "package-lock.json"];
  const builtAt = modifiedAt(BUILD_STAMP);
  return inputs.every((path) => modifiedAt(path) <= builtAt);
}

if (!isInstalled()) npm("ci --include=dev --ignore-scripts --no-audit --no-fund");
if (!isBuilt()) {
  // What a deleted source left there must not reach the package.
  rmSync("dist", { recursive: true, force: true });
  npm("run --silent build");
  writeFileSync(BUILD_STAMP, "");
}
