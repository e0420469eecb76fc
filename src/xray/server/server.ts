/** Serves the page and one binary on loopback, and saves its annotations. All analysis happens in the page. */
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { createServer, type IncomingMessage, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { reasonOf } from "../../host/files.js";
import { InvalidArgumentError } from "../../support/errors.js";
import type { Input } from "../shared/load.js";
import { type Revision, ROUTES, type Session } from "../shared/session.js";
import { hasToken, isFromOwnPage } from "./guard.js";
import type { NotesFile } from "./notes-file.js";
import { type Content, readSite } from "./site.js";

export interface ServedFile extends Input {
  readonly name: string;
  readonly notes: NotesFile;
}

export interface Offer {
  readonly file: ServedFile | null;
  readonly options: readonly string[];
}

interface Answer extends Content {
  readonly status: number;
}

const LOOPBACK = "127.0.0.1";
/** A browser keeps preferences and unsaved edits by port, so the same one is tried first each time. */
export const USUAL_PORT = 7419;
const TOKEN_BYTES = 24;
const MAX_REQUEST_BYTES = 64 << 20;

/** The page has a policy of its own, for static hosts. This one also binds its workers. */
const HEADERS = {
  "Content-Security-Policy":
    "default-src 'self'; script-src 'self' 'wasm-unsafe-eval'; img-src data:; frame-ancestors 'none'",
  "Cross-Origin-Resource-Policy": "same-origin",
  "Referrer-Policy": "no-referrer",
  "X-Content-Type-Options": "nosniff",
  "Cache-Control": "no-store",
};

/** Gives the address to open. Port 0 is any free one. */
export async function serve(offer: Offer, port: number | undefined): Promise<string> {
  const site = readSite();
  const token = randomBytes(TOKEN_BYTES).toString("hex");
  const route = async (request: IncomingMessage): Promise<Answer> => {
    if (!isFromOwnPage(request)) return plain(403, "only X-Ray's own page is served");
    const [path] = (request.url ?? "").split("?");
    const content = site.get(path);
    if (content !== undefined && request.method === "GET") return { status: 200, ...content };
    if (!Object.values<string>(ROUTES).includes(path)) return plain(404, "there is no such page");
    if (!hasToken(request, token)) return plain(403, "open the address that defib xray printed last");
    return answer(`${request.method} ${path}`, request, offer);
  };
  const server = createServer(async (request, response) => {
    const { status, type, body } = await route(request).catch((error: unknown) =>
      plain(error instanceof InvalidArgumentError ? 400 : 500, reasonOf(error)),
    );
    response.writeHead(status, { ...HEADERS, "Content-Type": type }).end(body);
  });
  if (port === undefined) await listen(server, USUAL_PORT).catch(() => listen(server, 0));
  else await listen(server, port);
  return `http://${LOOPBACK}:${(server.address() as AddressInfo).port}/?token=${token}`;
}

async function listen(server: Server, port: number): Promise<void> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (cause) {
    const isTaken = (cause as NodeJS.ErrnoException).code === "EADDRINUSE";
    const reason = isTaken ? "it is in use; --port 0 takes a free one" : reasonOf(cause);
    throw new InvalidArgumentError(`cannot listen on port ${port}: ${reason}`, { cause });
  }
}

async function answer(action: string, request: IncomingMessage, offer: Offer): Promise<Answer> {
  const { file } = offer;
  if (action === `GET ${ROUTES.session}`)
    return { status: 200, type: "application/json", body: JSON.stringify(sessionOf(offer)) };
  if (action === `GET ${ROUTES.binary}` && file !== null) return raw(file.bytes);
  if (action === `GET ${ROUTES.debugFile}` && file?.debugFile !== undefined) return raw(file.debugFile);
  if (action === `PUT ${ROUTES.notes}` && file !== null)
    return file.notes.save(await readRevision(request)) ? plain(200, "saved") : plain(409, file.notes.read());
  return plain(404, "there is no such page");
}

function sessionOf({ file, options }: Offer): Session {
  if (file === null) return { file, options };
  const { name, reading, debugFile } = file;
  const notes = { name: file.notes.path, text: file.notes.read() };
  return { file: { name, reading, hasDebugFile: debugFile !== undefined, notes }, options };
}

async function readRevision(request: IncomingMessage): Promise<Revision> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_REQUEST_BYTES) chunks.push(chunk);
  }
  if (size > MAX_REQUEST_BYTES) throw new InvalidArgumentError("the annotations are too large");
  try {
    const { base, text } = JSON.parse(Buffer.concat(chunks).toString()) as Partial<Revision>;
    if (typeof base === "string" && typeof text === "string") return { base, text };
  } catch {
    // Reported below, as any other wrong shape is.
  }
  throw new InvalidArgumentError("the request must be JSON with base and text");
}

function plain(status: number, body: string): Answer {
  return { status, type: "text/plain; charset=utf-8", body };
}

function raw(body: Uint8Array): Answer {
  return { status: 200, type: "application/octet-stream", body };
}
