/** Lifts seeded random bytes, and has the verifier check each result. */
import { required } from "../../../src/support/errors.js";
import type { Target } from "../../../src/targets/target.js";
import { liftInstruction } from "../../support/run-instruction.js";
import { lifterFor, Random, segmentOf } from "../word-machines/code.js";
import { randomCode } from "./samples.js";

const START = 0x60n;

export function liftRandomBytes(target: Target, count: number) {
  const random = new Random(0x11f7);
  const faults: string[] = [];
  let lifted = 0;
  for (let index = 0; index < count; index++) {
    const code = randomCode(random);
    try {
      const lifter = lifterFor(target, [segmentOf("code", START, code)]);
      const instruction = lifter.decode(START);
      if (instruction === null) continue;
      liftInstruction(target, lifter, instruction);
      required(lifter.disassemble(instruction)[0], "text");
      lifter.references([instruction]);
      lifted++;
    } catch (error) {
      faults.push(`${target.languageId} ${Buffer.from(code).toString("hex", 0, 10)}: ${error}`);
    }
  }
  return { lifted, faults };
}
