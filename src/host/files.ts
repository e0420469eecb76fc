/** Reads the files that a user names, and writes files so that each is whole or absent. */
import {
  closeSync,
  existsSync,
  fchmodSync,
  mkdirSync,
  openSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join } from "node:path";
import { DecompileFailedError, InvalidArgumentError } from "../support/errors.js";

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EEXIST: "a file is in the way",
  EACCES: "permission denied",
  EPERM: "permission denied",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file is larger than the system allows",
  EROFS: "the file system is read-only",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
  ERR_FS_FILE_TOO_LARGE: "it is larger than 2 GB",
};

/** Why the system refused, in a user's words. */
export function reasonOf(error: unknown): string {
  const { code, message } = error as NodeJS.ErrnoException;
  return REASONS[code ?? ""] ?? message;
}

/** Takes pipes, but no devices, which may never end. */
export function readInput(path: string): Buffer {
  try {
    const status = statSync(path);
    if (status.isCharacterDevice() || status.isBlockDevice()) throw new Error("it is a device");
    return readFileSync(path);
  } catch (cause) {
    throw new InvalidArgumentError(`cannot read ${path}: ${reasonOf(cause)}`, { cause });
  }
}

/** At most the first `length` bytes. */
export function readStart(path: string, length: number): Uint8Array {
  try {
    const descriptor = openSync(path, "r");
    try {
      const start = Buffer.allocUnsafe(length);
      return start.subarray(0, readSync(descriptor, start));
    } finally {
      closeSync(descriptor);
    }
  } catch (cause) {
    throw new InvalidArgumentError(`cannot read ${path}: ${reasonOf(cause)}`, { cause });
  }
}

export function isFolder(path: string): boolean {
  return existsSync(path) && statSync(path).isDirectory();
}

export function makeFolder(path: string): void {
  try {
    mkdirSync(path, { recursive: true });
  } catch (cause) {
    throw new InvalidArgumentError(`cannot make the folder ${path}: ${reasonOf(cause)}`, { cause });
  }
}

/** Removes the drafts that killed processes left in a folder. */
export function removeStaleDrafts(folder: string): void {
  for (const name of readdirSync(folder)) {
    const owner = /^\..*\.(\d+)-\d+\.defib-draft$/s.exec(name)?.[1];
    if (owner !== undefined && !isRunning(Number(owner))) rmSync(join(folder, name), { force: true });
  }
}

function isRunning(processId: number): boolean {
  try {
    return process.kill(processId, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === "EPERM";
  }
}

let draftCount = 0;

/** Leaves room for the draft's suffix within the 255 bytes of a name. */
const DRAFT_NAME_LENGTH = 50;

/** Text goes to a draft beside the file, which takes the file's place once it is whole. */
export class AtomicFile {
  private readonly destination: string;
  /** Null for a device or a pipe, which is written directly. */
  private readonly draft: string | null;
  private descriptor: number | null;

  constructor(private readonly path: string) {
    try {
      const existing = statSync(path, { throwIfNoEntry: false });
      this.destination = existing?.isFile() ? realpathSync(path) : path;
      const name = `.${basename(this.destination).slice(0, DRAFT_NAME_LENGTH)}.${process.pid}-${draftCount++}.defib-draft`;
      this.draft = existing === undefined || existing.isFile() ? join(dirname(this.destination), name) : null;
      this.descriptor = openSync(this.draft ?? path, "w");
      if (existing?.isFile()) fchmodSync(this.descriptor, existing.mode);
    } catch (cause) {
      throw new InvalidArgumentError(`cannot write ${path}: ${reasonOf(cause)}`, { cause });
    }
  }

  get hasDraft(): boolean {
    return this.draft !== null;
  }

  write(text: string): void {
    this.writing((descriptor) => writeFileSync(descriptor, text));
  }

  commit(): void {
    this.writing((descriptor) => {
      this.descriptor = null;
      closeSync(descriptor);
      if (this.draft !== null) renameSync(this.draft, this.destination);
    });
  }

  /** Does nothing after `commit`. */
  discard(): void {
    if (this.descriptor !== null) closeSync(this.descriptor);
    this.descriptor = null;
    if (this.draft !== null) rmSync(this.draft, { force: true });
  }

  private writing(work: (descriptor: number) => void): void {
    try {
      if (this.descriptor === null) throw new Error("it is closed");
      work(this.descriptor);
    } catch (cause) {
      this.discard();
      throw new DecompileFailedError(`cannot write ${this.path}: ${reasonOf(cause)}`, { cause });
    }
  }
}
