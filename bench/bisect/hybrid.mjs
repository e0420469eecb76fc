// Builds the library that runs some functions of a program from their decompiled C. hybrid.c says how it works.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { defibCommand, fail, firstError, RECOMPILE_FLAGS, run } from "../roundtrip/commands.mjs";

const JUMP_SIZE = 5n;
/** Standalone C starts the struct of a section at a multiple of this. */
const SECTION_ALIGNMENT = 64n;
const DEFINITION = /^\S[^\n;=]*?(\w+)\((?!\*)[^;{]*\{\n.*?^\}$/gms;

async function outputOf(command, cwd) {
  const result = await run(command, { cwd, seconds: 600 });
  if (result.status !== 0) fail(`${command[0]} failed: ${firstError(result)}`);
  return result.stdout;
}

/** Returns the library's path, and the functions that it can replace: `{ name, key }`, callers first. */
export async function buildHybrid(program, source, folder) {
  if (/^(static )?_Thread_local /m.test(source)) fail("programs with thread-local data cannot be bisected");
  // What is not static is reached through the offset table, and its code and value are not assumed.
  const open = source
    .replace(/^static (?!inline )/gm, "")
    .replace(/ __attribute__\(\((con|de)structor(\(\d+\))?\)\)/g, "");
  writeFileSync(join(folder, "open.c"), open, "latin1");
  await outputOf(["gcc", ...RECOMPILE_FLAGS, "-w", "-g", "-fPIC", "-fno-plt", "-c", "open.c"], folder);

  const listing = await outputOf([...defibCommand(), "functions", program, "--json"]);
  const functions = listing
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line))
    .map(({ name, address }) => ({ name, address: BigInt(address) }));
  const addressOf = await addressFinder(program, source, functions);
  const defined = await symbolsOf(["nm", "--extern-only", "--defined-only", join(folder, "open.o")]);
  const placed = [...defined.keys()].filter((name) => addressOf(name) !== undefined);
  // Data may share an address with a function, or with the struct of its section.
  const renames = placed.map((name, index) => `${name} original_${addressOf(name).toString(16)}_${index}\n`);
  writeFileSync(join(folder, "renames"), renames.join(""));
  await outputOf(["objcopy", "--redefine-syms=renames", "open.o"], folder);
  const runtime = fileURLToPath(new URL("hybrid.c", import.meta.url));
  const linking = ["-shared", "-fPIC", "-fno-plt", "-Wl,-z,norelro,--hash-style=sysv", "-o", "hybrid.so"];
  await outputOf(["gcc", ...linking, runtime, "open.o", "-lm"], folder);

  const starts = new Set(functions.map(({ address }) => address));
  const hasRoom = (address) => [1n, 2n, 3n, JUMP_SIZE - 1n].every((offset) => !starts.has(address + offset));
  const keys = new Map(placed.map((name, index) => [name, `${addressOf(name).toString(16)}_${index}`]));
  const replaceable = callersFirst(source).filter((name) => keys.has(name) && hasRoom(addressOf(name)));
  return {
    library: join(folder, "hybrid.so"),
    functions: replaceable.map((name) => ({ name, key: keys.get(name) })),
  };
}

async function symbolsOf(command) {
  const lines = (await outputOf(command)).matchAll(/^([\da-f]+) \w (\w+)$/gm);
  return new Map([...lines].map(([, address, name]) => [name, BigInt(`0x${address}`)]));
}

/** The address in the program of what the C calls by a name. */
async function addressFinder(program, source, functions) {
  const known = await symbolsOf(["nm", "--quiet", program]);
  for (const { name, address } of functions) known.set(name, address);
  const exported = await symbolsOf(["nm", "--dynamic", "--without-symbol-versions", program]);
  const addressOf = (name) => {
    const digits = /_([\da-f]{3,})$/.exec(name)?.[1];
    return (
      known.get(name) ?? exported.get(name) ?? (digits === undefined ? undefined : BigInt(`0x${digits}`))
    );
  };
  const sections = /^struct __attribute__\S.* (\w+) \{\n(?: +char padding.*\n)?.*?(\w+)[[);].*\n/gm;
  for (const [, name, firstMember] of source.matchAll(sections)) {
    const start = addressOf(firstMember) ?? fail(`the address of ${firstMember} in ${name} is not known`);
    known.set(name, start & -SECTION_ALIGNMENT);
  }
  return addressOf;
}

/**
 * Machine code may rely on its callee to keep registers that the ABI lets it change. So a function is only
 * replaced once its callers are, unless they call each other, in which case no compiler relies on that.
 */
function callersFirst(source) {
  const bodies = new Map([...source.matchAll(DEFINITION)].map(([text, name]) => [name, text]));
  const postorder = [];
  const seen = new Set();
  const visit = (name) => {
    if (seen.has(name) || !bodies.has(name)) return;
    seen.add(name);
    for (const [, callee] of bodies.get(name).matchAll(/(\w+)\)?\(/g)) visit(callee);
    postorder.push(name);
  };
  for (const name of bodies.keys()) visit(name);
  return postorder.reverse();
}
