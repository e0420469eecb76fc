/** Builds small libraries, and opens them. The sources are model-written. */
import { DecompilerSession, type OpenBinaryOptions, type Program } from "../../src/index.js";
import { succeeded } from "../api/requests.js";
import { scratchFolder } from "../loader/build.js";

const HEADERS = ["stdio", "stdlib", "string", "unistd"].map((name) => `#include <${name}.h>\n`).join("");

export function libraries() {
  const folder = scratchFolder();
  let count = 0;
  const build = (source: string, compiler = "gcc -O2") => {
    const name = `library${++count}`;
    folder.write(`${name}.c`, `${HEADERS}#define APART __attribute__((noipa))\n${source}`);
    folder.run(`${compiler} -w -shared -fPIC -fno-semantic-interposition -o`, name, `${name}.c`);
    return name;
  };
  const open = (source: string, settings?: OpenBinaryOptions, compiler?: string) =>
    new DecompilerSession().openBinary(folder.read(build(source, compiler)), settings);
  return { ...folder, build, open };
}

export function codeOf(program: Program, name: string) {
  return succeeded(program.decompile(name)).cCode;
}

export function parametersOf(program: Program, name: string) {
  return succeeded(program.decompile(name)).functionInfo.prototype.parameters.map(({ type }) => type.name);
}

export function resultOf(program: Program, name: string) {
  return succeeded(program.decompile(name)).functionInfo.prototype.returnType.name;
}
