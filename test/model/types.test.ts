/** Types for the whole program, and how what the user and debug information say spreads. */
import { expect, it } from "vitest";
import type { LoadedProgram } from "../../src/decompiler/program.js";
import { formatAnnotations, parseAnnotations } from "../../src/index.js";
import { succeeded } from "../api/requests.js";
import { defib } from "../cli/defib.js";
import { PLATFORMS } from "../roundtrip/platforms.js";
import { CLANG, describeWith, GCC } from "../support/toolchain.js";
import { codeOf, libraries, parametersOf, resultOf } from "./programs.js";

const { open, build, path, write, run } = libraries();

const LIST = `struct item { struct item *next; char *name; int fd; long size; };
  struct item *head;
  APART long size_of(struct item *item) { return item->size; }
  APART void shut(struct item *item) { close(item->fd); item->size = 0; }
  APART struct item *find(char *name) {
    struct item *item = head;
    while (item && strcmp(item->name, name)) item = item->next;
    return item;
  }
  APART void each(void (*visit)(struct item *)) { for (struct item *i = head; i; i = i->next) visit(i); }
  static void clear(struct item *item) { item->fd = -1; }
  long finish(char *name) { struct item *item = find(name); each(clear); long size = size_of(item); shut(item); return size; }`;

describeWith([GCC], "types", () => {
  it("are one struct across calls, results, globals and callbacks", () => {
    const program = open(LIST);
    const [item] = parametersOf(program, "shut");
    expect(item).toMatch(/^struct s_\w+ \*$/);
    expect([
      ...parametersOf(program, "size_of"),
      ...parametersOf(program, "clear"),
      resultOf(program, "find"),
    ]).toEqual([item, item, item]);
    expect(parametersOf(program, "each")[0]).toContain(`(*)(${item})`);
    expect(succeeded(program.decompile("find")).declarations).toContain(`extern ${item}head;`);
    expect(codeOf(program, "find")).toContain("->next");
    expect(codeOf(program, "shut")).toContain("close(param_1->fd)");
  });

  it("stay apart where they meet only in an allocator", () => {
    const program = open(`struct a { long x; char *y; }; struct b { char *u; long pad[3]; int v; };
      static APART void *get(size_t n) { void *p = malloc(n); if (!p) abort(); return p; }
      static APART void put(void *p) { if (p) free(p); }
      struct a *make_a(char *y) { struct a *a = get(sizeof *a); a->y = strdup(y); return a; }
      struct b *make_b(int v) { struct b *b = get(sizeof *b); b->v = v; b->u = getenv("U"); return b; }
      void drop(struct a *a, struct b *b) { puts(a->y); put(a); printf("%d", b->v); put(b); }`);
    expect(resultOf(program, "make_a")).not.toBe(resultOf(program, "make_b"));
    expect([resultOf(program, "get"), ...parametersOf(program, "put")]).toEqual(["void *", "void *"]);
  });

  it("have nested structs, arrays of structs and unions", () => {
    const program = open(`struct point { char *name; int x; }; struct shape { long id; struct point at; };
      struct value { int tag; union { double number; char *text; }; };
      APART int show(struct point *p) { return puts(p->name) + p->x; }
      int draw(struct shape *s) { return show(&s->at) * s->id; }
      int total(struct point *p, int n) { int sum = 0; for (int i = 0; i < n; i++) sum += puts(p[i].name) * p[i].x; return sum; }
      double worth(struct value *v) { return puts("") ? v->number * v->tag : strlen(v->text); }`);
    expect(codeOf(program, "draw")).toMatch(/show\(&param_1->field_8\)/);
    expect(codeOf(program, "total")).not.toMatch(/\((char|int|long) \*/);
    expect(codeOf(program, "worth")).toMatch(/\.as_double[\s\S]*\.as_string|\.as_string[\s\S]*\.as_double/);
  });

  it("keep a string that is hashed by words", () => {
    const program = open(`static APART unsigned hash(const void *key, size_t n) {
        unsigned h = 0;
        for (const unsigned *k = key; n >= 4; n -= 4) h = h * 31 + *k++;
        return h;
      }
      unsigned of_name(char *name) { return hash(name, strlen(name)) + 1; }`);
    expect(parametersOf(program, "of_name")[0]).toMatch(/^(const )?char \*$/);
  });

  it("give each result declarations with which it builds alone", () => {
    for (const result of open(LIST)) {
      write("alone.c", succeeded(result).declarations + result.cCode);
      run("gcc -c -Werror=implicit-function-declaration -Werror=incompatible-pointer-types alone.c");
    }
    expect(succeeded(open(LIST).decompile("shut")).declarations).toMatch(/struct s_\w+ \{[^}]*int fd/);
  });

  it("are printed first and once, unless an option says not to", () => {
    const file = path(build(LIST));
    const { stdout } = defib("decompile", file);
    expect(stdout.match(/^struct s_\w+ \{/gm)).toHaveLength(1);
    expect(stdout.lastIndexOf("\nextern ")).toBeLessThan(stdout.search(/\) \{$/m));
    const alone = defib("decompile", file, "-f", "shut", "--option", "printDeclarations=false").stdout;
    expect(alone).toMatch(/^\w+ shut\(/);
    expect(stdout).toContain(alone);
  });

  it("are a neighbourhood's own at that depth", () => {
    const program = open(LIST, { options: { analysisDepth: "neighbourhood" } });
    expect(codeOf(program, "finish")).toMatch(/shut\(\w+\)/);
    expect(parametersOf(program, "shut")).not.toEqual(parametersOf(program, "size_of"));
  });
});

describeWith([GCC], "what the user says", () => {
  const declarations = "struct job { struct job *later; char *title; int handle; long bytes; };";
  const retyped = {
    declarations,
    functions: [{ at: "size_of", variables: { param_1: { type: "struct job *" } } }],
  };

  it("of one parameter reaches callers, callees, callbacks and standalone C", () => {
    const program = open(LIST, { annotations: retyped });
    expect(codeOf(program, "clear")).toContain("->handle = -1");
    expect(codeOf(program, "find")).toContain("->later");
    expect(program.standalone().cCode).toContain("long size_of(struct job *param_1) {");
  });

  it("costs no function another analysis", () => {
    const program = open(LIST) as LoadedProgram;
    codeOf(program, "finish");
    const { counts } = program.engine.analyst.scheduler;
    const before = counts.analyses;
    program.setAnnotations({ ...retyped, data: [{ at: "head", name: "first" }] });
    expect(codeOf(program, "find")).toBe(
      codeOf(open(LIST, { annotations: { ...retyped, data: [{ at: "head", name: "first" }] } }), "find"),
    );
    expect(program.engine.analyst.scheduler.counts).toBe(counts);
    expect(counts.analyses).toBe(before);
  });

  it("stays solved through new names and comments", () => {
    const program = open(LIST, { annotations: retyped }) as LoadedProgram;
    const model = program.engine.models.program();
    const comments = [{ at: "find", text: "Linear." }];
    const worded = [retyped, { data: [{ at: "head", name: "first" }], comments }];
    program.setAnnotations(worded);
    expect(codeOf(program, "find")).toBe(codeOf(open(LIST, { annotations: worded }), "find"));
    expect(codeOf(program, "size_of")).toBe(codeOf(open(LIST, { annotations: worded }), "size_of"));
    expect(program.engine.models.program()).toBe(model);
    program.setAnnotations(null);
    expect(codeOf(program, "find")).toBe(codeOf(open(LIST), "find"));
  });

  it("may name an inferred struct, in a prototype too, and its fields", () => {
    const program = open(LIST);
    const at = parametersOf(program, "shut")[0].slice("struct ".length, -" *".length);
    program.setAnnotations({ functions: [{ at: "size_of", prototype: `long size_of(struct ${at} *it)` }] });
    expect(codeOf(program, "size_of")).toContain("return it->field_18;");

    const structs = [{ at, name: "job", fields: [{ offset: 0x18, name: "bytes", type: "size_t" }] }];
    program.setAnnotations(parseAnnotations(formatAnnotations({ structs })));
    expect(codeOf(program, "size_of")).toMatch(/size_of\(struct job \*param_1\)[^}]*param_1->bytes/);
    expect(succeeded(program.decompile("shut")).declarations).toMatch(/int fd[^}]*size_t bytes/);
  });
});

const DESCRIBED = `struct state { void (*step)(struct state *); int debt; };
  APART void advance(struct state *L) { L->step(L); }
  APART long scale(int count, struct state *L) {
    long total = 0;
    for (int round = 0; round < count; round++) total += rand() * L->debt;
    return total;
  }`;

for (const { gcc, tools, name } of PLATFORMS.filter((platform) => /64/.test(platform.name))) {
  describeWith([...tools, CLANG], `debug information on ${name}`, () => {
    it.each([`${gcc} -g -O2`, `${gcc} -gdwarf-4 -O2`])(
      "keeps prototypes, and names locals in registers: %s",
      (compiler) => {
        const program = open(DESCRIBED, {}, compiler);
        expect(codeOf(program, "advance")).toMatch(/void advance\(struct state \*L\) \{\s+L->step\(L\);/);
        expect(codeOf(program, "scale")).toMatch(
          /long scale\(int count, struct state \*L\)[\s\S]*\btotal \+=/,
        );
      },
    );
  });
}
