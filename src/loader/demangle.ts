/** Demangles the names of C++ (Itanium and Microsoft) and Rust. The demangler is loaded for the first such name. */
import { readDemanglerWasm } from "#demangler";
import { ByteReader, decodeUtf8 } from "../support/byte-reader.js";

/** The package's own wrapper can only be imported asynchronously, and cannot recover from a trap. */
interface Demangler {
  readonly memory: { readonly buffer: ArrayBuffer };
  __wbindgen_malloc(size: number, alignment: number): number;
  __wbindgen_free(address: number, size: number, alignment: number): void;
  demangle_any(address: number, size: number): [address: number, size: number];
}

/** The standard library's types for it come only with those of the DOM. */
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports: object) => { readonly exports: Demangler };
};

const MANGLED = /^(_{1,2}Z[\w$.]|_{1,2}R[A-Z]|\?.*@)/;
const MAX_NAME_LENGTH = 0x4000;
/** In pages of 64 KiB. A short name can spell gigabytes, and running out of memory is what stops it. */
const MAX_MEMORY_PAGES = 40;
const MEMORY_SECTION = 5;

let compiled: object | undefined;
let running: Demangler | undefined;

/** Null if the name is not mangled, or not validly so. */
export function demangle(name: string): string | null {
  if (name.length > MAX_NAME_LENGTH || !MANGLED.test(name)) return null;
  compiled ??= new WebAssembly.Module(withMemoryLimit(readDemanglerWasm()));
  running ??= new WebAssembly.Instance(compiled, {
    "./index_bg.js": { __wbindgen_init_externref_table() {} },
  }).exports;
  try {
    const result = run(running, name);
    // A name that it cannot read comes back as it is, or less its first underscore.
    return result === name || `_${result}` === name ? null : result;
  } catch {
    // A trap leaves the instance's heap and stack in no known state.
    running = undefined;
    return null;
  }
}

function run(demangler: Demangler, name: string): string {
  const input = new TextEncoder().encode(name);
  const inputAddress = demangler.__wbindgen_malloc(input.length, 1);
  new Uint8Array(demangler.memory.buffer).set(input, inputAddress);
  const [address, size] = demangler.demangle_any(inputAddress, input.length);
  const result = decodeUtf8(new Uint8Array(demangler.memory.buffer, address, size));
  demangler.__wbindgen_free(address, size, 1);
  return result;
}

/** Rewrites the module's one memory, which has no maximum, to have one. */
function withMemoryLimit(wasm: Uint8Array): Uint8Array {
  const reader = new ByteReader(wasm, "the demangler").skip(8);
  while (wasm[reader.position] !== MEMORY_SECTION) reader.skip(1).take(reader.uleb());
  const start = reader.position;
  const initialPages = reader.skip(1).take(reader.uleb())[2];
  const section = [MEMORY_SECTION, 4, 1, 1, initialPages, MAX_MEMORY_PAGES];
  const limited = new Uint8Array(start + section.length + reader.remaining);
  limited.set(wasm.subarray(0, start));
  limited.set(section, start);
  limited.set(wasm.subarray(reader.position), start + section.length);
  return limited;
}
