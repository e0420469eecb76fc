/** Code that C cannot state gets a warning. */
import { it } from "vitest";
import { describeWith } from "../support/toolchain.js";
import { AARCH64, X86_64 } from "./platforms.js";
import { Workshop } from "./workshop.js";

const CASES = 5000;
const TABLE = Array.from({ length: CASES }, (_, index) => index);

const X86_FUNCTIONS = {
  leaks: ["test %edi, %edi; jz 1f; push %rsi; 1: mov %edi, %eax; ret", "unbalanced_stack"],
  leaks_into_tail: ["sub $24, %rsp; jmp getpid@plt", "unbalanced_stack"],
  moves_return: ["add %rdi, (%rsp); ret", "non_local_jump"],
  fences: ["lock orq $0, (%rsp); ret", null],
  adds_entry_carry: ["mov %edi, %eax; adc $0, %eax; ret", "unknown_value"],
  reads_clobbered: ["push %rax; call getpid@plt; pop %rdx; lea -5(%r8), %rax; ret", "unknown_value"],
  passes_clobbered: [
    "push %rax; call getpid@plt; pop %rdx; mov %r8d, %edi; jmp putchar@plt",
    "unknown_value",
  ],
  rounds_arguments: ["lea 23(%rsp), %rax; and $-16, %rax; mov 48(%rax), %rax; ret", "unknown_input"],
  hides_code: ["xor %eax, %eax; ret; mov %edi, %eax; add $4, %eax; ret", "lost_code"],
  has_dead_code: ["push %rax; call abort@plt; mov %edi, %eax; add $4, %eax; pop %rdx; ret", null],
  calls_nowhere: ["push %rax; call .+0x1000000; pop %rcx; ret", "outside_image"],
} as const;

const AARCH64_FUNCTIONS = {
  leaks: ["cbz w0, 1f; sub sp, sp, 16; 1: ret", "unbalanced_stack"],
  hides_code: ["mov w0, 0; ret; add w0, w0, 1; lsl w0, w0, 2; ret", "lost_code"],
} as const;

function assembly(name: string, code: string) {
  return `.globl ${name}; .type ${name}, %function\n${name}: .cfi_startproc; ${code}; .cfi_endproc\n`;
}

for (const [platform, functions] of [
  [X86_64, X86_FUNCTIONS],
  [AARCH64, AARCH64_FUNCTIONS],
] as const) {
  describeWith(platform.tools, `guards on ${platform.name}`, () => {
    it("name each fault, and leave sound code alone", async (test) => {
      const shop = new Workshop(platform, test);
      const entries = Object.entries(functions);
      shop.write("source.s", entries.map(([name, [code]]) => assembly(name, code)).join(""));
      await shop.run([platform.gcc, "-shared", "-Wl,-z,noexecstack", "source.s", "-o", "binary"]);
      const engine = await shop.open("binary");
      for (const [name, [, wanted]] of entries) {
        const { warnings } = engine.decompile(engine.findFunction(name) ?? 0n);
        test.expect.soft(warnings.at(-1)?.code ?? null, name).toBe(wanted);
      }
    });

    it("say that a cleanup for exceptions is left out", async (test) => {
      const shop = new Workshop(platform, test);
      shop.write(
        "source.c",
        "void done(int *), work(int *); void f(void) { int n __attribute__((cleanup(done))) = 0; work(&n); }",
      );
      await shop.run([platform.gcc, "-O2", "-fexceptions", "-shared", "-fPIC", "source.c", "-o", "binary"]);
      const engine = await shop.open("binary");
      const { warnings } = engine.decompile(engine.findFunction("f") ?? 0n);
      test.expect(warnings.map(({ code }) => code)).toEqual(["lost_handler"]);
    });
  });
}

describeWith(X86_64.tools, "a switch", () => {
  it(`keeps all of ${CASES} cases`, async (test) => {
    const shop = new Workshop(X86_64, test);
    const code = [
      `cmp $${CASES - 1}, %edi; ja 2f; mov %edi, %edi; lea 1f(%rip), %rdx`,
      "movslq (%rdx,%rdi,4), %rax; add %rdx, %rax; jmp *%rax",
      "2: xor %eax, %eax; ret; 3: mov $3, %eax; ret; 4: mov $4, %eax; ret; 5: mov $55555, %eax; ret",
    ];
    const entries = TABLE.map((index) => `.long ${index === CASES - 1 ? 5 : 3 + (index % 2)}b - 1b`);
    shop.write("source.s", `${assembly("f", code.join("; "))}.section .rodata\n1: ${entries.join("\n")}\n`);
    await shop.run(["gcc", "-shared", "-Wl,-z,noexecstack", "source.s", "-o", "binary"]);
    shop.write("main.c", `int f(int); int main(void) { return f(${CASES - 1}) != 55555 || f(4500) != 3; }`);
    test.expect(await shop.rebuild("binary", "f", ["main.c"])).not.toContain("WARNING");
    await shop.execute("rebuilt");
  });
});
