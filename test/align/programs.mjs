/** Random programs and near copies of them, printed as C or Python with every computed value marked. */

export const OPEN = "\u0001";
export const CLOSE = "\u0002";

const VARIABLES = ["x", "y", "z", "a", "b"];
const OPERATORS = ["+", "+", "-", "*", "&", "^", "<", "<=", ">", ">=", "==", "!="];
const TYPES = ["int", "int", "int", "int", "char", "unsigned", "long"];
const LABELS = 3;

export class Generator {
  /** `extras` names the kinds of statement to use beyond those that both languages have. */
  constructor(seed, extras) {
    this.state = seed;
    this.extras = extras;
  }

  below(limit) {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return (this.state >>> 8) % limit;
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  expression(depth) {
    const roll = this.below(depth === 0 ? 10 : 26);
    if (roll < 7) return { kind: "variable", name: this.pick(VARIABLES) };
    if (roll < 10) return { kind: "number", value: this.below(4) };
    const operands = [0, 1, 2].map(() => this.expression(depth - 1));
    if (roll < 21) return { kind: "binary", op: this.pick(OPERATORS), operands: operands.slice(1) };
    if (roll < 23) return { kind: "load", place: this.place() };
    return this.pick([
      { kind: "logical", op: this.pick(["&&", "||"]), operands: operands.slice(1) },
      { kind: "not", operands: operands.slice(2) },
      { kind: "choice", operands },
    ]);
  }

  place() {
    return this.pick(["p[0]", "p[1]", "q[0]", "G"]);
  }

  block(depth, inLoop) {
    return Array.from({ length: 1 + this.below(3) }, () => this.statement(depth, inLoop));
  }

  statement(depth, inLoop) {
    const simple = ["assign", "assign", "assign", "step", "step", "store", "call"];
    const compound = ["if", "if", "while", "while", "jump", "jump", ...this.extras];
    const kind = this.pick(depth === 0 ? simple : [...simple, ...compound]);
    const value = this.expression(2);
    const name = this.pick(VARIABLES);
    const inner = (isLoop) => this.block(depth - 1, isLoop);
    switch (kind) {
      case "store":
        return { kind, place: this.place(), value };
      case "if":
        return { kind, value, blocks: [inner(inLoop), this.below(2) ? inner(inLoop) : []] };
      case "while":
      case "do":
      case "for":
        return { kind, name, value, blocks: [inner(true)] };
      case "switch":
      case "try":
        return { kind, value, blocks: [inner(inLoop), inner(inLoop), inner(inLoop)] };
      case "jump":
        return { kind, value, to: this.pick(inLoop ? ["break", "continue", "return"] : ["return"]), name };
      default:
        return { kind, name, value, label: this.below(LABELS) };
    }
  }

  program() {
    const body = [...this.block(3, false), ...this.block(2, false), ...this.block(2, false)];
    return { types: VARIABLES.map(() => this.pick(TYPES)), blocks: [body] };
  }

  /** A copy with a change or two, which may or may not keep its meaning. */
  mutate(original) {
    const program = structuredClone(original);
    for (let count = 1 + this.below(2); count > 0; count--) this.change(program);
    return program;
  }

  change(program) {
    const blocksOf = (owner) => (owner.blocks ?? []).flatMap((block) => [block, ...block.flatMap(blocksOf)]);
    const block = this.pick(blocksOf(program).filter((each) => each.length > 0));
    const at = this.below(block.length);
    const statement = block[at];
    const hasJump = (node) => /"to":"(?:break|continue)"/.test(JSON.stringify(node));
    const [first, second] = statement.blocks ?? [];
    this.pick([
      () => block.splice(this.below(block.length), 0, ...block.splice(at, 1)),
      () => block.splice(at, 1, this.statement(0, false)),
      () => block.splice(at, 0, structuredClone(statement)),
      () => statement.value.operands?.reverse(),
      () => Object.assign(statement, { value: this.expression(1) }),
      () => program.types.splice(this.below(VARIABLES.length), 1, this.pick(TYPES)),
      () => second && statement.blocks.reverse(),
      () =>
        second &&
        Object.assign(statement, { value: { kind: "not", operands: [statement.value] } }).blocks.reverse(),
      () => first && at + 1 < block.length && first.push(...block.splice(at + 1, 1)),
      () => first?.length > 0 && !hasJump(first.at(-1)) && block.splice(at + 1, 0, first.pop()),
      () =>
        first &&
        block.splice(at + 1, 0, {
          ...structuredClone(statement),
          blocks: statement.blocks.map((each) => each.splice(1)),
        }),
      () =>
        statement.kind === "while" && this.extras.includes("do") && Object.assign(statement, { kind: "do" }),
    ])();
  }
}

const mark = (text) => `(${OPEN}${text}${CLOSE})`;

function expressionText(node, isC) {
  const [a, b, c] = (node.operands ?? []).map((operand) => expressionText(operand, isC));
  switch (node.kind) {
    case "variable":
      return node.name;
    case "number":
      return `${node.value}`;
    case "load":
      return mark(node.place);
    case "binary":
      // Python's integers would grow without bound under repeated products.
      return mark(`${a} ${isC || node.op !== "*" ? node.op : "|"} ${b}`);
    case "logical":
      return `(${a} ${isC ? node.op : { "&&": "and", "||": "or" }[node.op]} ${b})`;
    case "not":
      return isC ? `(!${a})` : `(not ${a})`;
    default:
      return isC ? `(${a} ? ${b} : ${c})` : `(${b} if ${a} else ${c})`;
  }
}

/** `tick` is put wherever a run could go round for ever. */
export function printC(program, name, tick = "") {
  const unplaced = new Set(Array.from({ length: LABELS }, (_, label) => label));
  const block = (statements) => statements.map(statement).join("\n");
  const statement = (node) => {
    const value = expressionText(node.value, true);
    const [first, second, third] = (node.blocks ?? []).map(block);
    const { name: variable } = node;
    return {
      assign: () => `${variable} = ${value};`,
      step: () => `${variable} = ${mark(`${variable} + 1`)};`,
      store: () => `${node.place} = ${value};`,
      call: () => `${variable} = ${mark(`ext(${value})`)};`,
      escape: () => `bump(&${variable});`,
      if: () => `if (${value}) {\n${first}\n}${second === "" ? "" : ` else {\n${second}\n}`}`,
      while: () => `while (${value}) {${tick}\n${first}\n}`,
      do: () => `do {${tick}\n${first}\n} while (${value});`,
      for: () => `for (${variable} = 0; ${mark(`${variable} < 3`)}; ${variable}++) {${tick}\n${first}\n}`,
      switch: () =>
        `switch (${value}) {\ncase 0:;\n${first}\ncase 1:;\n${second}\nbreak;\ndefault:;\n${third}\n}`,
      jump: () => `if (${value}) ${node.to === "return" ? `return ${mark(`${variable} + 0`)}` : node.to};`,
      goto: () => `if (${value}) goto L${node.label};`,
      label: () => (unplaced.delete(node.label) ? `L${node.label}:;${tick}` : ";"),
    }[node.kind]();
  };
  const body = block(program.blocks[0]);
  const labels = [...unplaced]
    .filter((label) => body.includes(`goto L${label}`))
    .map((label) => `L${label}:;`);
  const [x, y, z, a, b] = program.types;
  return `int ${name}(${a} a, ${b} b, int *p, int *q) {\n${x} x = 0; ${y} y = 1; ${z} z = 0;\n${body}
${labels.join("")}return ${mark(`${mark("x + y")} + z`)};\n}`;
}

export function printPython(program, name, tick = "pass") {
  const block = (statements) => ["pass", ...statements.map(statement)].join("\n").replace(/^/gm, " ");
  const statement = (node) => {
    const value = expressionText(node.value, false);
    const [first, second, third] = (node.blocks ?? []).map(block);
    const { name: variable } = node;
    return {
      assign: () => `${variable} = ${value}`,
      step: () => `${variable} = ${mark(`${variable} + 1`)}`,
      store: () => `${node.place} = ${value}`,
      call: () => `${variable} = ${mark(`ext(${value})`)}`,
      if: () => `if ${value}:\n${first}\nelse:\n${second}`,
      while: () => `while ${value}:\n ${tick}\n${first}`,
      for: () => `for ${variable} in p:\n${first}`,
      try: () => `try:\n${first}\nexcept ValueError:\n${second}\nfinally:\n${third}`,
      jump: () => `if ${value}: ${node.to === "return" ? `return ${mark(`${variable} + 0`)}` : node.to}`,
    }[node.kind]();
  };
  return `def ${name}(a, b, p, q):\n global G\n x = 0; y = 1; z = 0\n${block(program.blocks[0])}
 return ${mark(`${mark("x + y")} + z`)}\n`;
}

/** The text without its marks, and the number of the mark around each range of it. */
export function unmarked(marked) {
  let text = "";
  let count = 0;
  const open = [];
  const marks = new Map();
  for (const character of marked) {
    if (character === OPEN) {
      open.push([text.length, count++]);
    } else if (character === CLOSE) {
      const [start, number] = open.pop();
      marks.set(`${start}-${text.length}`, number);
    } else {
      text += character;
    }
  }
  return { text, marks };
}

/** The text with each marked value passed through `T(number, value)`. */
export function traced(marked) {
  let count = 0;
  return marked.replaceAll(OPEN, () => `T(${count++}, `).replaceAll(CLOSE, ")");
}
