/** Unpacks tar and zip archives. An entry that would land outside the folder fails the whole archive. */
import { mkdirSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join, resolve, sep } from "node:path";
import { Unzip, UnzipInflate } from "fflate";
import { extract } from "tar";
import { ConfigurationError, DefibError, InvalidArgumentError } from "../../support/errors.js";
import { withTemporaryFolder } from "../run/files.js";
import { describeFailure, run } from "../run/process.js";

/** The formats for which Node has no decompressor, by their first bytes. */
const DECOMPRESSORS = [
  { magic: "fd377a585a00", program: "xz" },
  { magic: "425a68", program: "bzip2" },
  { magic: "28b52ffd", program: "zstd" },
];

/** Opens the record with which every zip archive ends. */
const ZIP_END = "PK\x05\x06";

export async function unpack(
  kind: "tar" | "zip",
  archive: string,
  folder: string,
  env: NodeJS.ProcessEnv,
): Promise<void> {
  try {
    if (kind === "zip") unpackZip(readFileSync(archive), resolve(folder));
    else await unpackTar(archive, folder, env);
  } catch (error) {
    if (error instanceof DefibError || !(error instanceof Error)) throw error;
    throw new InvalidArgumentError(`cannot unpack the ${kind} archive: ${error.message}`, { cause: error });
  }
}

async function unpackTar(archive: string, folder: string, env: NodeJS.ProcessEnv): Promise<void> {
  // `strict` turns the library's refusals (absolute paths, `..`, paths through links) into errors.
  const options = { cwd: folder, strict: true, preserveOwner: false, sync: true } as const;
  const bytes = readFileSync(archive);
  const head = bytes.subarray(0, 6).toString("hex");
  const program = DECOMPRESSORS.find(({ magic }) => head.startsWith(magic))?.program;
  if (program === undefined) return extract({ ...options, file: archive });
  await withTemporaryFolder(async (scratch) => {
    const plain = join(scratch, "archive.tar");
    const packed = `${plain}.${{ xz: "xz", bzip2: "bz2" }[program] ?? "zst"}`;
    writeFileSync(packed, bytes);
    const result = await run([program, "-d", packed], { env });
    if (result.failure !== null)
      throw new ConfigurationError(`the archive needs ${program}, but ${describeFailure(program, result)}`);
    extract({ ...options, file: plain });
  });
}

/** Reads the entries as a stream, so that no claimed size decides an allocation. Links become files. */
function unpackZip(bytes: Buffer, folder: string): void {
  if (bytes.lastIndexOf(ZIP_END) < 0) throw new Error("it is cut short, or is no zip archive");
  // One time for all, or make would try to regenerate configure scripts.
  const now = new Date();
  const unzip = new Unzip((entry) => {
    const path = resolve(folder, entry.name.replaceAll("\\", "/"));
    if (!(path + sep).startsWith(folder + sep))
      throw new InvalidArgumentError(`the archive's entry "${entry.name}" lies outside its folder`);
    if (/[/\\]$/.test(entry.name)) return void mkdirSync(path, { recursive: true });
    const chunks: Uint8Array[] = [];
    entry.ondata = (error, chunk, isLast) => {
      if (error) throw error;
      chunks.push(chunk);
      if (!isLast) return;
      const contents = Buffer.concat(chunks);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, contents, { mode: contents.toString("latin1", 0, 2) === "#!" ? 0o755 : 0o644 });
      utimesSync(path, now, now);
    };
    entry.start();
  });
  unzip.register(UnzipInflate);
  const chunkSize = 1 << 16;
  for (let at = 0; at < bytes.length; at += chunkSize)
    unzip.push(bytes.subarray(at, at + chunkSize), at + chunkSize >= bytes.length);
}
