/** angr and flatline, which run in a Python environment of their own. */
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { ConfigurationError } from "../../support/errors.js";
import { digest, digestFiles, isFile, namesIn } from "../run/files.js";
import { bundled } from "../run/package.js";
import { describeFailure, findProgram, run } from "../run/process.js";
import type { Settings } from "../settings.js";
import type { Decompiler } from "./decompiler.js";
import { runDriver } from "./driver.js";

/** The releases that the drivers were tried with. */
const REQUIREMENTS = ["angr==10.0.5", "flatline==0.1.2"];
const LEAST_PYTHON = "3.13";
const IS_WINDOWS = process.platform === "win32";

function environmentFolder(env: NodeJS.ProcessEnv): string {
  return env.DEFIB_PEERS ?? join(env.XDG_CACHE_HOME ?? join(homedir(), ".cache"), "defib", "peers");
}

function interpreterIn(folder: string): string {
  return IS_WINDOWS ? join(folder, "Scripts", "python.exe") : join(folder, "bin", "python");
}

/** Such as `angr-10.0.5.dist-info`; undefined if the package is not installed. */
function installedRelease(folder: string, name: string): string | undefined {
  const libraries = IS_WINDOWS
    ? ["Lib"]
    : namesIn(join(folder, "lib")).map((version) => join("lib", version));
  const entries = libraries.flatMap((library) => namesIn(join(folder, library, "site-packages")));
  return entries.find((entry) => entry.startsWith(`${name}-`) && entry.endsWith(".dist-info"));
}

export function pythonPeer(
  tool: "angr" | "flatline",
  variant: string | undefined,
  { env }: Settings,
): Decompiler {
  const name = variant === undefined ? tool : `${tool}_${variant}`;
  const folder = resolve(environmentFolder(env));
  const script = bundled("drivers", `run_${tool}.py`);
  // Python orders sets by a random hash, and angr's output follows that order.
  const driverEnv = { ...env, PYTHONHASHSEED: "0" };
  return {
    name,
    defaultTimeoutSeconds: 600,
    requireInstalled(): void {
      if (isFile(interpreterIn(folder)) && installedRelease(folder, tool) !== undefined) return;
      throw new ConfigurationError(`${name} needs ${tool} in ${folder}; run "defib eval --install-peers"`);
    },
    fingerprint: () => digest(installedRelease(folder, tool) ?? "", digestFiles([script])),
    decompile: (job, report) =>
      runDriver(
        { name, variant, env: driverEnv, command: () => [interpreterIn(folder), "-B", script] },
        job,
        report,
      ),
  };
}

export async function installPeers(settings: Settings): Promise<void> {
  const { env, onMessage } = settings;
  const folder = resolve(environmentFolder(env));
  const commands = [
    [await findPython(settings), "-m", "venv", folder],
    [interpreterIn(folder), "-m", "pip", "install", "--quiet", ...REQUIREMENTS],
  ];
  onMessage(`installing ${REQUIREMENTS.join(" and ")} into ${folder}`);
  for (const command of commands) {
    const result = await run(command, { env });
    if (result.failure !== null)
      throw new ConfigurationError(describeFailure(`"${command.join(" ")}"`, result));
  }
  onMessage("angr_sailr, angr_phoenix, angr_dream and flatline are ready");
}

async function findPython({ python, env }: Settings): Promise<string> {
  const pyenv = join(env.PYENV_ROOT ?? join(homedir(), ".pyenv"), "versions");
  const inPyenv = namesIn(pyenv).filter((version) => version.startsWith(`${LEAST_PYTHON}.`));
  const usual = [
    `python${LEAST_PYTHON}`,
    ...inPyenv.map((version) => interpreterIn(join(pyenv, version))),
    "python3",
  ];
  const check = `import sys; sys.exit(sys.version_info < (${LEAST_PYTHON.replace(".", ", ")}))`;
  for (const candidate of python === undefined ? [...usual, "python"] : [python]) {
    const path = findProgram(candidate, env);
    if (path !== null && (await run([path, "-c", check], { env })).failure === null) return path;
  }
  throw new ConfigurationError(
    `the peers need Python ${LEAST_PYTHON} or later; install it, and name it with --python`,
  );
}
