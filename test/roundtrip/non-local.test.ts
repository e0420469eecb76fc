import { it } from "vitest";
import { describeWith } from "../support/toolchain.js";
import { AARCH64, I686, X86_64 } from "./platforms.js";
import { Workshop } from "./workshop.js";

const SOURCE = `void *buffer[5];
void work(void *);
void leaves(void) { __builtin_longjmp(buffer, 1); }
void leaves_by_copy(void **p) { void *copy[5]; __builtin_memcpy(copy, p, sizeof copy); work(copy); __builtin_longjmp(copy, 1); }
int is_entered(void) { if (__builtin_setjmp(buffer)) return 1; work(0); return 0; }
void nests(int n) { int inner(void) { return n; } work(inner); }
void accumulates(int n) { for (int i = 1; i < n; i++) work(__builtin_alloca(i)); }
void allocates(int n) { for (int i = 1; i < n; i++) { _Alignas(32) char bytes[i]; work(bytes); } }`;

for (const platform of [X86_64, I686, AARCH64]) {
  describeWith(platform.tools, `uses of the stack that C cannot state, on ${platform.name}`, () => {
    for (const level of ["-O0", "-O2"]) {
      it.concurrent(`are warned of at ${level}`, async (test) => {
        const shop = new Workshop(platform, test);
        shop.write("source.c", SOURCE);
        await shop.run([platform.gcc, level, "-shared", "-fPIC", "source.c", "-o", "binary"]);
        const engine = await shop.open("binary");
        const isWarned = (name: string, wanted = "non_local_jump") =>
          engine.decompile(engine.findFunction(name) ?? 0n).warnings.some(({ code }) => code === wanted);
        test
          .expect(["leaves", "leaves_by_copy", "is_entered", "allocates"].filter((name) => isWarned(name)))
          .toEqual(["leaves", "leaves_by_copy", "is_entered"]);
        test.expect(isWarned("allocates", "stack_growth")).toBe(true);
        test.expect(isWarned("accumulates", "stack_growth")).toBe(false);
        if (platform !== AARCH64) test.expect(isWarned("nests", "code_on_stack")).toBe(true);
      });
    }
  });
}
