/** The modelled library functions against the real ones: what a native run prints, the interpreter must print too. */
import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { verify } from "../../src/verify/index.js";
import { describeWith, GCC } from "../support/toolchain.js";
import { build, HEADERS, inFolder } from "./build.js";

const BODIES: Record<string, string> = {
  "integer formats": String.raw`
    printf("%d|%5d|%-5d|%05d|%+d|% d|%.3d|%.0d|%8.3d|%u|%x|%#X|%#o|%%\n", -1, 42, 42, -42, 7, 7, 5, 0, -5, -1, 255, 255, 8);
    printf("%hhd|%hu|%ld|%llx|%zu|%*d|%-*d|%.*d|%#x|%#.3o\n", 200, -1, -5000000000, -1LL, (size_t)9, 4, 1, -4, 1, -1, 3, 0, 8);`,
  "other formats": String.raw`
    printf("%c|%3c|%s|%6s|%-6s|%.2s|%p|%p\n", 'a', 'b', "xyz", "xyz", "xyz", "xyz", (void *)0, (void *)16);
    printf("%f|%.2f|%8.3f|%08.2f|%e|%.1E|%g|%g|%g|%f|%5f|%Lf\n", 1.5, 2.675, -3.14159, -1.5, 12345.678, 0.00012,
      100000.0, 1e6, 1e-5, 1e22, -INFINITY, 2.25L);
    printf("%.0f|%.0f|%.0f|%.1f|%.2f|%.0e|%.2g\n", 0.5, 1.5, 2.5, 0.25, 0.125, 2.5, 0.125);
    char b[8]; int n = snprintf(b, sizeof b, "%s-%d", "abcdef", 123); printf("%d %s\n", n, b);`,
  strings: String.raw`
    char b[32] = "one,two;;three", c[16], *rest;
    for (char *t = strtok_r(b, ",;", &rest); t; t = strtok_r(0, ",;", &rest)) puts(t);
    memset(c, 'x', 15); c[15] = 0; strncpy(c, "ab", 4); strncat(c, "cdef", 2); strcat(c, "!");
    memmove(c + 1, c, 3);
    printf("%s %s %zu %zu %zu %zu\n", c, c + 6, strlen(c), strnlen(c, 2), strspn(c, "ab"), strcspn(c, "!"));
    printf("%s %s %s %s %d\n", strchr(c, 'a'), strrchr(c, 'a'), strstr(c, "bc"), strpbrk(c, "!c"), !memchr(c, 'z', 5));
    printf("%d %d %d %d\n", strcmp("a", "b") < 0, strncmp("abc", "abd", 2), strcasecmp("Ab", "aB"), memcmp("\xff", "a", 1) > 0);`,
  numbers: String.raw`
    char *end;
    const char *texts[] = {" -12x", "0x1F", "017", "0x", "", "99999999999999999999", "+.5e1q"};
    for (int i = 0; i < 7; i++) {
      errno = 0; long n = strtol(texts[i], &end, 0); printf("%ld %s %d ", n, end, errno);
      double x = strtod(texts[i], &end); printf("%g %s %lu %d\n", x, end, strtoul(texts[i], 0, 16), atoi(texts[i]));
    }`,
  characters: `
    for (int c = -1; c < 256; c += c < 128 ? 1 : 31)
      printf("%d%d%d%d%d%d%d%d%d %d %d,", !isalpha(c), !isdigit(c), !isspace(c), !ispunct(c), !isupper(c), !isprint(c),
        !(isxdigit)(c), !(iscntrl)(c), !(isblank)(c), toupper(c), (tolower)(c));`,
  mathematics: String.raw`
    double xs[] = {-2.5, -0.4, 0.5, 3.5, 100.25};
    for (int i = 0; i < 5; i++) {
      double x = xs[i];
      printf("%g %g %g %g %g %ld %g %g ", floor(x), ceil(x), round(x), trunc(x), rint(x), lround(x), fmod(x, 2), fmax(x, 0));
      printf("%g %g %g %g %g %g\n", sqrt(fabs(x)), pow(x, 3), exp(x), sin(x), roundf(x), atan2(x, 1));
    }`,
  sorting: `
    int v[] = {5, -1, 9, 3, 3, 0}, key = 9; qsort(v, 6, sizeof *v, order);
    for (int i = 0; i < 6; i++) printf("%d ", v[i]);
    printf("%td", (int *)bsearch(&key, v, 6, sizeof *v, order) - v);`,
};
const ORDER = "static int order(const void *a, const void *b) { return *(int *)a - *(int *)b; }";

function nativeOutput(program: Uint8Array): string {
  return inFolder((folder) => {
    const path = join(folder, "program");
    writeFileSync(path, program, { mode: 0o755 });
    return execFileSync(path, { encoding: "utf8" });
  });
}

describeWith([GCC], "the models of the C library", () => {
  it.each(Object.entries(BODIES))("do as the real one: %s", async (_, body) => {
    const source = `${HEADERS}${ORDER}\nvoid f(void) { ${body} }\nint main(void) { f(); }`;
    const program = build(source, ["gcc", "-fno-builtin", "-Wl,--no-as-needed", "-lm"]);
    const candidate = `${HEADERS}void f(void) { fputs(${JSON.stringify(nativeOutput(program))}, stdout); ${
      body.includes("errno") ? "errno = 0;" : ""
    } }`;
    const [{ verdict, reason, counterexample }] = await verify(program, { candidate, runs: 2 });
    expect({ verdict, reason, counterexample }).toEqual({
      verdict: "agrees",
      reason: null,
      counterexample: null,
    });
  });
});
