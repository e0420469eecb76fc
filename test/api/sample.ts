/** Builds the sample program, and others, in a folder that is removed after the file's tests. */
import { fileURLToPath } from "node:url";
import { scratchFolder } from "../loader/build.js";

const SOURCE = fileURLToPath(new URL("sample.c", import.meta.url));

export function sampleFolder() {
  const folder = scratchFolder();
  const build = (name: string, flags = "", source = SOURCE) => {
    folder.run(`gcc -O1 -fno-inline ${flags} -o`, name, source);
    return folder.read(name);
  };
  return { ...folder, build };
}
