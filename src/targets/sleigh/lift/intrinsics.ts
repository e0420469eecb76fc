/** Names what C cannot say: user operations, other address spaces, and operations on very wide values. */
import { type Intrinsic, intrinsic } from "../../../ir/intrinsic.js";
import type { Grammar } from "../decode/grammar.js";
import type { Census } from "./census.js";

const C_TYPES: Readonly<Record<number, string>> = {
  1: "uint8_t",
  2: "uint16_t",
  4: "uint32_t",
  8: "uint64_t",
};

/** Words that C keeps for itself or its library, and that processors use for operations. */
const TAKEN =
  /^(break|signal|abs|exp|log|sin|cos|tan|sqrt|syscall|sleep|wait|pause|sync|exit|read|write|switch|return|div)$/;

export class IntrinsicNames {
  private readonly known = new Map<string, Intrinsic>();

  constructor(
    private readonly grammar: Grammar,
    private readonly census: Census,
  ) {}

  /** One name stands for one list of sizes, so an operation that has several shows them in its name. */
  userOperationName(index: number, sizes: readonly number[]): string {
    const name = this.grammar.userOperations[index] ?? `operation_${index}`;
    const [first, ...others] = this.census.signatures[index] ?? [];
    const isPlain = others.length === 0 && !first?.includes("?");
    return isPlain
      ? name
      : [name, ...sizes.filter((size) => size > 0)].join("_") + (sizes[0] === 0 ? "v" : "");
  }

  declared(text: string, operandCount: number, hasResult: boolean, isPure: boolean): Intrinsic {
    const identifier = text.replace(/\W/g, "_");
    const name = TAKEN.test(identifier) ? `${identifier}_op` : identifier;
    return this.once(name, () => ({
      name,
      operands: Array.from({ length: operandCount }, () => "unsigned"),
      result: hasResult ? "unsigned" : "void",
      isPure,
    }));
  }

  volatileRead(size: number): Intrinsic {
    const name = `read_volatile_${size * 8}`;
    const type = C_TYPES[size];
    return this.once(name, () => ({
      name,
      operands: ["unsigned"],
      result: "unsigned",
      isPure: false,
      definition: `static ${type} ${name}(uintptr_t address) {\n  return *(volatile ${type} *)address;\n}`,
      execute: ([address], _, memory) => memory.read(address, size),
    }));
  }

  volatileWrite(size: number): Intrinsic {
    const name = `write_volatile_${size * 8}`;
    const type = C_TYPES[size];
    return this.once(name, () => ({
      name,
      operands: ["unsigned", "unsigned"],
      result: "void",
      isPure: false,
      definition: `static void ${name}(uintptr_t address, ${type} value) {\n  *(volatile ${type} *)address = value;\n}`,
      execute: ([address, value], _, memory) => {
        memory.write(address, size, value);
        return 0n;
      },
    }));
  }

  private once(name: string, describe: () => Omit<Intrinsic, "kind">): Intrinsic {
    const known = this.known.get(name) ?? intrinsic(describe());
    this.known.set(name, known);
    return known;
  }
}
