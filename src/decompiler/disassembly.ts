/** The instructions of one function, with their bytes and the names of the functions that they lead to. */
import type { Image } from "../loader/image.js";
import type { Address } from "../support/integers.js";
import type { Engine } from "./engine.js";
import { instructionsOf } from "./enriched.js";
import { publish } from "./plain-data.js";
import type { FunctionDisassembly } from "./program-types.js";

export function disassemble(entry: Address, image: Image, engine: Engine): FunctionDisassembly {
  const flow = engine.flowOf(entry);
  const callees = new Set(flow.callees);
  const instructions = instructionsOf(flow, engine.lifter).map((instruction) => {
    const { address, length } = instruction;
    const decoded = flow.instructions.get(address);
    const target = decoded?.target ?? flow.constants.get(address);
    const leaves =
      target !== undefined && (decoded?.flow === "call" ? callees : flow.tailTargets).has(target);
    return {
      ...instruction,
      bytes: bytesAt(address, length, image),
      targetName: leaves ? engine.nameOf(target) : null,
    };
  });
  return publish({ name: engine.nameOf(entry), address: entry, instructions });
}

function bytesAt(address: Address, length: number, image: Image): string {
  const segment = image.segmentAt(address);
  if (segment === null) return "";
  const offset = Number(address - segment.start);
  const bytes = segment.bytes.subarray(offset, offset + length);
  return Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
