/** Small processors have no emulator here, so their C is read: each function must say what its source does. */
import { fileURLToPath } from "node:url";
import { beforeAll, expect, it } from "vitest";
import { openProgram } from "../../../src/decompiler/open.js";
import type { Program } from "../../../src/index.js";
import { scratchFolder } from "../../loader/build.js";
import { CLANG, command, describeWith } from "../../support/toolchain.js";
import { PYPCODE, pypcodeLocation } from "./pypcode.js";

const SOURCE = fileURLToPath(new URL("firmware.c", import.meta.url));
const BARE = "-O2 -ffreestanding -fno-pic -no-pie -nostdlib -e main";
const SPARC_GCC = command("sparc64-linux-gnu-gcc", "gcc-sparc64-linux-gnu");

const BUILDS = [
  ["avr8:LE:16:default", command("avr-gcc", "gcc-avr avr-libc"), "avr-gcc -mmcu=atmega328p -Os"],
  ["TI_MSP430:LE:16:default", CLANG, "clang --target=msp430 -ffreestanding -O2 -c"],
  ["68000:BE:32:default", command("m68k-linux-gnu-gcc", "gcc-m68k-linux-gnu"), `m68k-linux-gnu-gcc ${BARE}`],
  ["sparc:BE:32:default", SPARC_GCC, `sparc64-linux-gnu-gcc -m32 ${BARE}`],
  ["sparc:BE:64:default", SPARC_GCC, `sparc64-linux-gnu-gcc ${BARE}`],
] as const;

/** Each is matched against a function's text on one line. */
const EXPECTED: Record<string, RegExp[]> = {
  add: [/\(int param_1, int param_2\) \{ return (param_1 \+ param_2|param_2 \+ param_1); \}/],
  tick: [/ticks\+\+|ticks \+ 1/],
  record: [/ticks & 0xf/, /history\[.*\] = param_1;/],
  send: [/\*\(char \*\)312 = param_1;|write_volatile_8\(312, param_1\);/],
  send_text: [/\(char \*param_1\)/, /(for|while) \(.* send\(/],
  length: [/\(char \*param_1\)/, /for|while/],
  sum: [/\(int \*param_1, \w+ param_2\)/, /\+= (\*\w+|param_1\[i\]);/],
  checksum: [/90|'Z'/, /\^/],
  step: [
    /switch \(param_1\) \{ case 0: return param_2 \+ 3; case 1: tick\(\); return 7;/,
    /case 2: return param_2 \^ 0x15; case 3: send\(param_2( & 0xff)?\); return 0; case 4: return param_2 - 9;/,
    /case 6: return param_2 \| 0x40; case 7: return param_2 & 0xc;/,
    /return -1;/,
  ],
  buffered: [/\[1\] = param_1 \+ 1;/, /\[2\] = 5;/, /return (\(int\)\()?sum\(local_\w+, 3\) \+ 1/],
  main: [/send_text\(/, /maximum\(\w+, 2\)/, /return step\(\w+, add\(.*\)\) \+ 1;/],
};

const { run, read } = scratchFolder();

for (const [languageId, tool, compiler] of BUILDS) {
  describeWith([PYPCODE, tool], `firmware for ${languageId}`, () => {
    let program: Program;
    beforeAll(async () => {
      run(`${compiler} -o firmware`, SOURCE);
      program = await openProgram(read("firmware"), { runtimeDataDir: pypcodeLocation() });
    });

    it("picks its language, and loads without a warning", () => {
      expect(program).toMatchObject({ languageId, warnings: [] });
    });

    it.each(Object.entries(EXPECTED))("gives readable C for %s", (name, patterns) => {
      const { cCode, functionInfo, warnings } = program.decompile(name);
      const text = cCode?.replace(/\s+/g, " ");
      for (const pattern of patterns) expect(text).toMatch(pattern);
      expect(text).not.toContain("goto");
      expect({ isComplete: functionInfo?.isComplete, warnings }).toEqual({ isComplete: true, warnings: [] });
    });

    it("returns 32 bits from the sum of two such numbers", () => {
      expect(program.decompile("add_long").functionInfo?.prototype.returnType.size).toBeGreaterThanOrEqual(4);
    });

    it("takes no filler between functions for a function", () => {
      // AVR's interrupt vectors have no symbols, and come before all else.
      const start = program.addressOf("add");
      expect(program.functions.filter(({ symbol, address }) => symbol === null && address > start)).toEqual(
        [],
      );
    });
  });
}
