/** Finds every legacy, VEX and EVEX form by trying all opcodes, and makes random instructions of each. */

import type { Random } from "../word-machines/code.js";
import { iced } from "./support.js";

interface Template {
  readonly prefixes: readonly number[];
  /** Null for a legacy encoding. */
  readonly vex: { readonly pp: number; readonly length: number; readonly isExtended?: boolean } | null;
  readonly wide: number;
  readonly map: number;
  readonly opcode: number;
  readonly modrm: number;
}

export interface Form {
  /** iced's name for the encoding, and what sets this form apart from others of it. */
  readonly name: string;
  readonly template: Template;
}

const PREFIXES = [[], [0x66], [0xf2], [0xf3], [0xf0], [0x66, 0xf0], [0x66, 0xf2], [0x66, 0xf3], [0x67]];
const ESCAPES = [[], [0x0f], [0x0f, 0x38], [0x0f, 0x3a]];
const SLOT_SIZE = 16;

function encode(
  { prefixes, vex, wide, map, opcode, modrm }: Template,
  extension = 0,
  register = 0,
  options = 0,
) {
  if (vex === null) {
    const rex = wide || extension ? [0x40 | (wide << 3) | (extension & 7)] : [];
    return [...prefixes, ...rex, ...ESCAPES[map], opcode, modrm];
  }
  if (vex.isExtended) {
    // The options are the bits of the last byte, with one of the first byte's above them.
    const first = ((~extension & 7) << 5) | (options & 0x100 ? 0 : 0x10) | map;
    const second = (wide << 7) | ((~register & 15) << 3) | 4 | vex.pp;
    return [0x62, first, second, (options & 0x9f) | (vex.length << 5), opcode, modrm];
  }
  const fields = (wide << 7) | ((~register & 15) << 3) | (vex.length << 2) | vex.pp;
  return [0xc4, ((~extension & 7) << 5) | map, fields, opcode, modrm];
}

/** Gathers and scatters are invalid without one. */
function needsMask({ map, opcode }: Template) {
  return map === 2 && [0x90, 0xa0].includes(opcode & 0xfc);
}

function* templates(bits: number, withEvex: boolean): Generator<Template> {
  const heads = [0, 1].flatMap((wide) => [
    ...(wide && bits === 32 ? [] : PREFIXES).flatMap((prefixes) =>
      [0, 1, 2, 3].map((map) => ({ prefixes, vex: null, wide, map })),
    ),
    ...Array.from({ length: withEvex ? 36 : 0 }, (_, index) => ({
      prefixes: [],
      vex: { pp: index & 3, length: (index >> 2) % 3, isExtended: true },
      wide,
      map: 1 + Math.floor(index / 12),
    })),
    ...Array.from({ length: 24 }, (_, index) => ({
      prefixes: [],
      vex: { pp: index & 3, length: (index >> 2) & 1 },
      wide,
      map: 1 + (index >> 3),
    })),
  ]);
  for (const head of heads) {
    for (let opcode = 0; opcode < 256; opcode++) {
      const isX87 = head.map === 0 && opcode >> 3 === 0x1b;
      // Only these maps choose instructions by the middle field.
      const fields = head.map < 2 || opcode === 0xf3 ? [0, 1, 2, 3, 4, 5, 6, 7] : [1];
      for (const field of fields) {
        yield { ...head, opcode, modrm: (field << 3) | 4 };
        for (let low = 0; low < (isX87 ? 8 : 1); low++)
          yield { ...head, opcode, modrm: 0xc0 | (field << 3) | low };
      }
    }
  }
}

export function hasMemoryOperand(instruction: InstanceType<typeof iced.Instruction>) {
  return Array.from({ length: instruction.opCount }, (_, index) => instruction.opKind(index)).includes(
    iced.OpKind.Memory,
  );
}

export function formName(instruction: InstanceType<typeof iced.Instruction>) {
  const repeat = instruction.hasRepPrefix ? " rep" : " repne";
  const repeats = instruction.isStringInstruction && (instruction.hasRepPrefix || instruction.hasRepnePrefix);
  const place = hasMemoryOperand(instruction) ? " memory" : "";
  return `${iced.Code[instruction.code]}${place}${instruction.hasLockPrefix ? " lock" : ""}${repeats ? repeat : ""}`;
}

export function allForms(bits: number, withEvex = true): Form[] {
  const candidates = [...templates(bits, withEvex)];
  // As a scale-index-base byte, 0x18 differs from the other registers, as a gather demands.
  const bytes = new Uint8Array(candidates.length * SLOT_SIZE).fill(0x18);
  for (const [index, template] of candidates.entries())
    bytes.set(encode(template, 0, 0, needsMask(template) ? 0x09 : 0x08), index * SLOT_SIZE);
  const decoder = new iced.Decoder(bits, bytes, iced.DecoderOptions.None);
  const instruction = new iced.Instruction();
  const forms = new Map<string, Form>();
  for (const [index, template] of candidates.entries()) {
    decoder.position = index * SLOT_SIZE;
    decoder.decodeOut(instruction);
    if (instruction.isInvalid || instruction.hasSegmentPrefix) continue;
    const name = formName(instruction);
    if (!forms.has(name)) forms.set(name, { name, template });
  }
  decoder.free();
  return [...forms.values()];
}

/** Random bytes that are often, but not always, an instruction of the form. */
export function randomEncoding({ template }: Form, bits: number, random: Random) {
  const registerCount = bits === 64 ? 16 : 8;
  const kept = random.pick([0x00, 0x38, 0xf8, 0xff]);
  let modrm = (template.modrm & kept) | (random.below(256) & ~kept);
  let extension = bits === 64 && random.below(2) ? 8 | random.below(8) : 0;
  let register = random.below(3) ? random.below(registerCount) : 0;
  if (random.below(4) === 0) {
    // Naming one register twice makes the idioms.
    modrm = (modrm & 0xf8) | ((modrm >> 3) & 7);
    register = modrm & 7;
    extension &= 8;
  }
  const narrowsAddress = bits === 64 && random.below(16) === 0;
  const tail = Array.from({ length: 10 }, () =>
    random.pick([0, 0xff, random.below(20), random.below(256), random.below(256)]),
  );
  return Buffer.from([
    ...(narrowsAddress ? [0x67] : []),
    ...encode(
      { ...template, modrm },
      extension,
      register,
      template.vex?.isExtended ? random.below(0x200) & random.pick([0x1ff, 0x1ef, 0x16f, 0x108]) : 0,
    ),
    ...tail,
  ]);
}
