/** Temporary folders in which evaluations run. */
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll } from "vitest";
import { type EvalOptions, type EvalResult, evaluate } from "../../src/eval/index.js";

export class Workspace {
  readonly messages: string[] = [];

  constructor(readonly directory: string) {}

  path(name: string): string {
    return join(this.directory, name);
  }

  write(name: string, contents: string | Uint8Array): string {
    mkdirSync(dirname(this.path(name)), { recursive: true });
    writeFileSync(this.path(name), contents, { mode: 0o755 });
    return this.path(name);
  }

  read(name: string): string {
    return readFileSync(this.path(name), "utf8");
  }

  /** A target that builds in `results/<level>/<name>`. */
  target(name: string, remoteType: string, remote: string, more = ""): void {
    const origin = `source_remote = "${remote}"\nremote_type = "${remoteType}"\ndownload = true`;
    this.write(`targets/${name}.toml`, `package_dir = "${name}"\n${origin}\n${more}\n`);
  }

  run(options: EvalOptions): Promise<EvalResult> {
    this.messages.length = 0;
    return evaluate({ directory: this.directory, onMessage: (text) => this.messages.push(text), ...options });
  }
}

/** Call it at the top of a test file. All its workspaces are removed when that file is done. */
export function workspaces(): () => Workspace {
  const root = mkdtempSync(join(tmpdir(), "defib-eval-test-"));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  return () => new Workspace(mkdtempSync(join(root, "space-")));
}
