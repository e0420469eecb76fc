/** Asks a platform's own compiler and headers for the values of constants. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export interface Toolchain {
  /** The compiler and its flags. */
  readonly command: readonly string[];
  readonly headers: string;
}

const ISO_HEADERS = "stdint errno fcntl fenv locale signal stdio sys/stat";
export const UNIX_HEADERS = `${ISO_HEADERS} dirent dlfcn fnmatch ftw getopt glob langinfo poll pthread regex sched spawn
  sys/socket net/if netdb netinet/in netinet/tcp syslog termios time unistd utmpx sys/file sys/ioctl sys/ipc sys/mman
  sys/random sys/resource sys/time sys/wait`;
export const LINUX_HEADERS = `${UNIX_HEADERS} stdio_ext sys/auxv sys/epoll sys/eventfd sys/inotify sys/mount sys/prctl
  sys/ptrace sys/signalfd sys/syscall sys/timerfd sys/xattr linux/fs linux/futex linux/magic`;
export const WINDOWS_HEADERS = `winsock2 ws2tcpip windows objbase tlhelp32 io ${ISO_HEADERS}`;

/** Starts the array of values in the object file, and shows its byte order. */
const MARKER = 0x0123456789abcdefn;

export class Headers {
  /** The enumerators and the macros without parameters, in the order of the headers. */
  readonly names: ReadonlySet<string>;
  readonly includes: string;

  constructor(private readonly toolchain: Toolchain) {
    this.includes = toolchain.headers
      .split(/\s+/)
      .map((name) => `#include <${name}.h>\n`)
      .join("");
    const text = this.compile(this.includes, "-E", "-P", "-dD").toString("latin1");
    const names = new Set<string>();
    for (const line of text.split("\n")) {
      const [, directive, name, parenthesis] = /^#(\w+) (\w+)(\()?/.exec(line) ?? [];
      if (directive === "undef") names.delete(name);
      else if (directive === "define" && parenthesis === undefined) names.add(name);
      const enumerator = /^\s+([A-Z]\w+)(?: =|,|$)/.exec(line);
      if (enumerator !== null) names.add(enumerator[1]);
    }
    this.names = names;
  }

  /** Leaves out the names that are no constant expression, such as a request whose struct is not declared. */
  valuesOf(wanted: readonly string[]): Map<string, bigint> {
    const lines = (names: readonly string[], line: (name: string, index: number) => string): string =>
      `${this.includes}#line 1 "constants"\n${names.map(line).join("\n")}`;
    const trial = lines(wanted, (name, index) => `const long long trial_${index} = ${asNumber(name)};`);
    const refused = this.refusedLines(trial);
    const names = wanted.filter((_, index) => !refused.has(index + 1));
    const items = names.map(asNumber).join(",\n");
    const bytes = this.objectFile(`${this.includes}const long long values[] = {${MARKER}LL,\n${items}};`);
    const marker = Buffer.alloc(8);
    marker.writeBigInt64LE(MARKER);
    const isLittleEndian = bytes.includes(marker);
    const start = bytes.indexOf(isLittleEndian ? marker : marker.reverse()) + 8;
    const read = (offset: number): bigint =>
      isLittleEndian ? bytes.readBigInt64LE(offset) : bytes.readBigInt64BE(offset);
    return new Map(names.map((name, index) => [name, read(start + index * 8)]));
  }

  private refusedLines(source: string): Set<number> {
    try {
      this.compile(source, "-fsyntax-only");
      return new Set();
    } catch (error) {
      const messages = String((error as { stderr: Buffer }).stderr);
      return new Set([...messages.matchAll(/^constants:(\d+):/gm)].map((match) => Number(match[1])));
    }
  }

  private objectFile(source: string): Buffer {
    const folder = mkdtempSync(join(tmpdir(), "defib-constants-"));
    try {
      this.compile(source, "-c", "-o", join(folder, "values.o"));
      return readFileSync(join(folder, "values.o"));
    } finally {
      rmSync(folder, { recursive: true });
    }
  }

  private compile(source: string, ...options: string[]): Buffer {
    const [compiler, ...flags] = this.toolchain.command;
    const args = [...flags, "-D_GNU_SOURCE", "-w", ...options, "-x", "c", "-"];
    return execFileSync(compiler, args, { input: source, maxBuffer: 1 << 28, stdio: "pipe" });
  }
}

/** A pointer counts as a signed word. */
function asNumber(name: string): string {
  return `__builtin_classify_type(${name}) == 5 ? (long long)(intptr_t)(${name}) : (long long)(${name})`;
}
