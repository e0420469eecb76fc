/** Keeps other sites, and other users of the machine, away from the binary and its annotations. */
import { timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

const OWN_NAMES = ["127.0.0.1", "localhost"];
const HTTP_PORT = 80;

/** A page of another site sends its own `Origin`, or by rebinding its name to this machine, its own `Host`. */
export function isFromOwnPage({ headers: { host = "", origin }, socket }: IncomingMessage): boolean {
  const port = socket.localPort === HTTP_PORT ? "" : `:${socket.localPort}`;
  const isOwnHost = OWN_NAMES.some((name) => host === name + port);
  return isOwnHost && (origin === undefined || origin === `http://${host}`);
}

export function hasToken({ headers: { authorization = "" } }: IncomingMessage, token: string): boolean {
  const [given, wanted] = [Buffer.from(authorization), Buffer.from(`Bearer ${token}`)];
  return given.length === wanted.length && timingSafeEqual(given, wanted);
}
