/**
 * A store of byte strings by key, in a folder that several processes may share without locks.
 * Nothing here throws: what is damaged, unreadable or unwritable is a miss.
 *
 * An entry is one file, named by its key: a checksum, then the bytes. It is written as a draft and renamed, so that
 * a reader sees all of it or none. Its modification time says when it was last used.
 */
import { createHash, randomBytes } from "node:crypto";
import {
  appendFileSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  unlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir } from "node:os";
import { isAbsolute, join } from "node:path";

const DEFAULT_MAX_BYTES = 512 * 2 ** 20;
const CHECKSUM_SIZE = 32;
/** Writing takes a moment, so a draft of this age was left by a process that was killed. */
const STALE_DRAFT_MILLISECONDS = 10 * 60 * 1000;
const KEY = /^[0-9a-f]{1,128}$/;
const FILE_NAME = /^[0-9a-f]+\.(entry|[0-9a-f]+\.draft)$/;
const WRITABLE_BY_OTHERS = 0o022;

export interface CacheUsage {
  readonly entries: number;
  /** Drafts count too. */
  readonly bytes: number;
}

interface CacheFile {
  readonly path: string;
  readonly size: number;
  readonly lastUsed: number;
  readonly isDraft: boolean;
}

/** Empty for a user with no home, who then has no cache. */
export function defaultCacheFolder(env = process.env, platform = process.platform): string {
  const root = attempt(() => userCacheRoot(env, platform)) ?? "";
  return isAbsolute(root) ? join(root, "defib", "models") : "";
}

function userCacheRoot(env: NodeJS.ProcessEnv, platform: NodeJS.Platform): string {
  // The XDG specification says to ignore a relative path.
  if (env.XDG_CACHE_HOME !== undefined && isAbsolute(env.XDG_CACHE_HOME)) return env.XDG_CACHE_HOME;
  if (platform === "win32") return env.LOCALAPPDATA ?? join(homedir(), "AppData", "Local");
  return platform === "darwin" ? join(homedir(), "Library", "Caches") : join(homedir(), ".cache");
}

export class CacheFolder {
  constructor(
    readonly folder = defaultCacheFolder(),
    readonly maxBytes = DEFAULT_MAX_BYTES,
  ) {}

  /** A key is up to 128 hexadecimal digits in lower case. Nothing is stored under any other. */
  read(key: string): Uint8Array | null {
    if (!KEY.test(key) || !this.isPrivate()) return null;
    const path = this.pathOf(key);
    // Opening a named pipe would wait for ever.
    const stored = attempt(() => (lstatSync(path).isFile() ? readFileSync(path) : null));
    if (stored === null) return null;
    const bytes = stored.subarray(CHECKSUM_SIZE);
    if (!checksumOf(key, bytes).equals(stored.subarray(0, CHECKSUM_SIZE))) {
      remove(path);
      return null;
    }
    markAsUsed(path);
    return bytes;
  }

  /** Then removes the least recently used entries, until the folder is within its bound. */
  write(key: string, bytes: Uint8Array): void {
    if (!KEY.test(key) || CHECKSUM_SIZE + bytes.length > this.maxBytes) return;
    attempt(() => mkdirSync(this.folder, { recursive: true, mode: 0o700 }));
    if (!this.isPrivate()) return;
    const draft = join(this.folder, `${key}.${randomBytes(8).toString("hex")}.draft`);
    try {
      writeFileSync(draft, checksumOf(key, bytes), { flag: "wx", mode: 0o600 });
      appendFileSync(draft, bytes, { mode: 0o600 });
      markAsUsed(draft);
      renameSync(draft, this.pathOf(key));
    } catch {
      remove(draft);
    }
    this.evict();
  }

  usage(): CacheUsage {
    const files = this.files();
    return { entries: files.filter(({ isDraft }) => !isDraft).length, bytes: totalSize(files) };
  }

  /** Removes entries and drafts, and no other file. `usage` then tells whether any could not be removed. */
  clear(): void {
    for (const { path } of this.files()) remove(path);
  }

  private evict(): void {
    const files = this.files().sort((a, b) => a.lastUsed - b.lastUsed);
    let size = totalSize(files);
    for (const file of files) {
      const isStale = Math.abs(Date.now() - file.lastUsed) > STALE_DRAFT_MILLISECONDS;
      if (!(size > this.maxBytes || (file.isDraft && isStale))) continue;
      remove(file.path);
      size -= file.size;
    }
  }

  private files(): CacheFile[] {
    const names = attempt(() => readdirSync(this.folder)) ?? [];
    return names.flatMap((name) => {
      const path = join(this.folder, name);
      const status = FILE_NAME.test(name) ? attempt(() => lstatSync(path)) : null;
      if (status === null || status.isDirectory()) return [];
      return [{ path, size: status.size, lastUsed: status.mtimeMs, isDraft: name.endsWith(".draft") }];
    });
  }

  /** Whoever can write to the folder decides what is read from it. Windows has no such modes. */
  private isPrivate(): boolean {
    const status = attempt(() => statSync(this.folder));
    if (status === null) return false;
    const user = process.geteuid?.();
    return user === undefined || (status.uid === user && (status.mode & WRITABLE_BY_OTHERS) === 0);
  }

  private pathOf(key: string): string {
    return join(this.folder, `${key}.entry`);
  }
}

/** It covers the key, so that an entry under another name counts as damaged. */
function checksumOf(key: string, bytes: Uint8Array): Buffer {
  return createHash("sha256").update(`${key}\0`).update(bytes).digest();
}

function totalSize(files: readonly CacheFile[]): number {
  return files.reduce((sum, { size }) => sum + size, 0);
}

function markAsUsed(path: string): void {
  const seconds = Date.now() / 1000;
  attempt(() => utimesSync(path, seconds, seconds));
}

function remove(path: string): void {
  attempt(() => unlinkSync(path));
}

/** Null if the system refuses. */
function attempt<T>(action: () => T): T | null {
  try {
    return action();
  } catch {
    return null;
  }
}
