/** The built page. Requests are looked up in this table, and so never become paths. */
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { extname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { ConfigurationError } from "../../support/errors.js";

export interface Content {
  readonly type: string;
  readonly body: Uint8Array | string;
}

const FOLDER = fileURLToPath(new URL("../site", import.meta.url));

const TYPES = new Map([
  [".html", "text/html; charset=utf-8"],
  [".css", "text/css; charset=utf-8"],
  [".js", "text/javascript; charset=utf-8"],
  [".txt", "text/plain; charset=utf-8"],
  [".wasm", "application/wasm"],
]);

export function readSite(): ReadonlyMap<string, Content> {
  if (!existsSync(FOLDER)) throw new ConfigurationError("the viewer is not built; run npm run build");
  const site = new Map<string, Content>();
  for (const name of readdirSync(FOLDER)) {
    const type = TYPES.get(extname(name));
    if (type === undefined) continue;
    site.set(name === "index.html" ? "/" : `/${name}`, { type, body: readFileSync(join(FOLDER, name)) });
  }
  return site;
}
