/** What commands say on standard error, and the codes that they exit with. */
import { printableLine } from "../support/printable.js";

export const FAILED = 1;
export const BAD_USAGE = 2;

/** Always one line, whatever names the message holds. */
export function messageLine(message: string): string {
  return `defib: ${printableLine(message)}`;
}

/** Reports work that failed, while the rest goes on. */
export function fail(message: string): void {
  tell(message);
  process.exitCode = FAILED;
}

export function tell(message: string): void {
  process.stderr.write(`${messageLine(message)}\n`);
}
