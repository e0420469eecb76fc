/** Runs real toolchains in a scratch folder, for the tests of the loaders. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll } from "vitest";
import type { Image } from "../../src/loader/image.js";
import { type LoadOptions, loadImage } from "../../src/loader/load.js";
import { command } from "../support/toolchain.js";

export const LLD = command("ld.lld", "lld");
export const LLVM = command("llvm-objdump", "llvm");
export const QEMU = command("qemu-x86_64", "qemu-user");
export const MINGW = ["i686", "x86_64"].map((cpu) =>
  command(`${cpu}-w64-mingw32-gcc`, `gcc-mingw-w64-${cpu.replace("_", "-")}-win32`),
);
export const CROSS_GCC = ["i686", "aarch64", "riscv64", "mipsel"].map((cpu) =>
  command(`${cpu}-linux-gnu-gcc`, `gcc-${cpu}-linux-gnu`),
);

export function program(name: string) {
  return fileURLToPath(new URL(`programs/${name}`, import.meta.url));
}

/** A folder that is removed after the file's tests. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), "defib-loader-"));
  afterAll(() => rmSync(folder, { recursive: true }));
  return folderTools(folder);
}

export function folderTools(folder: string) {
  const path = (name: string) => join(folder, name);
  const read = (name: string) => readFileSync(path(name));
  return {
    path,
    read,
    /** Runs a command, split at spaces, with further arguments that are not split. */
    run(line: string, ...rest: string[]) {
      const [tool, ...options] = line.trim().split(/ +/);
      return execFileSync(tool, [...options, ...rest], { cwd: folder, encoding: "utf8", stdio: "pipe" });
    },
    write: (name: string, contents: string | Uint8Array) =>
      writeFileSync(path(name), contents, { mode: 0o755 }),
    load: (name: string, options?: LoadOptions) => loadImage(read(name), options),
  };
}

export function symbolNamed(image: Image, name: string) {
  const symbol = image.symbols.find((item) => item.name === name);
  if (symbol === undefined) throw new Error(`there is no symbol ${name}`);
  return symbol;
}

export function addressOf(image: Image, name: string) {
  return symbolNamed(image, name).address;
}

export function pointerAt(image: Image, address: bigint) {
  return image.read(address, image.contents.pointerSize) ?? -1n;
}

export function stringAt(image: Image, address: bigint) {
  let text = "";
  for (let at = address; image.read(at, 1); at++) text += String.fromCharCode(Number(image.read(at, 1)));
  return text;
}

/** The names of what the slots of `linkage` segments point to. */
export function linkedNames(image: Image) {
  const slots = [...(image.contents.pointerSlots ?? [])].filter(
    (slot) => image.segmentAt(slot)?.role === "linkage",
  );
  return slots.flatMap((slot) => image.symbolAt(pointerAt(image, slot))?.name ?? []);
}

export function withoutSectionHeaders(elf: Uint8Array) {
  const copy = new Uint8Array(elf);
  return elf[4] === 2 ? copy.fill(0, 0x28, 0x30) : copy.fill(0, 0x20, 0x24);
}

export const MACH_LINK = "lld -flavor darwin -platform_version macos 12.0 12.0";

/** Stands in for the system's library, which only macOS has. */
export const LIB_SYSTEM = `--- !tapi-tbd
tbd-version: 4
targets: [ x86_64-macos, arm64-macos ]
install-name: /usr/lib/libSystem.B.dylib
exports:
  - targets: [ x86_64-macos, arm64-macos ]
    symbols: [ _puts, dyld_stub_binder, __tlv_bootstrap ]
...
`;
