/**
 * AArch64 under QEMU. A record has room for `v0` to `v14`, and the runner keeps `x18` for itself, so cases
 * name no other registers. It saves each flag and pseudo-flag by the condition that reads it.
 */
import { FLAGS, SP, V, X } from "../../../src/targets/aarch64/registers.js";
import { type Machine, RECORD, slotOf } from "../word-machines/emulator.js";
import { target } from "./support.js";

export const RESERVED_REGISTER = 18;
export const VECTORS = V.slice(0, 15);

const GENERAL = X.filter((_, number) => number !== RESERVED_REGISTER);
const FLAG_CONDITIONS = ["mi", "eq", "cs", "vs", "ls", "lt", "le"];

function transfer(mnemonic: string) {
  const general = GENERAL.map((register) => `${mnemonic} ${register.name}, [x18, ${slotOf(register)}]`);
  const vectors = VECTORS.map(([low], number) => `add x0, x18, ${slotOf(low)}; ${mnemonic} q${number}, [x0]`);
  return (mnemonic === "ldr" ? [...vectors, ...general] : [...general, ...vectors]).join("\n");
}

const runner = `
  ldr x18, =records
next:
  fmov d30, x18
  mov x1, 0
  ${FLAGS.slice(0, 4)
    .map((flag, index) => `ldrb w0, [x18, ${slotOf(flag)}]; orr x1, x1, x0, lsl ${31 - index}`)
    .join("\n")}
  msr nzcv, x1
  ldr x0, [x18, ${slotOf(SP)}]
  mov sp, x0
  ${transfer("ldr")}
  ldr x18, [x18, ${RECORD.entry}]
  br x18
landed:
  fmov d31, x18
  fmov x18, d30
  str d31, [x18, ${RECORD.exit}]
  ${transfer("str")}
  mov x0, sp
  str x0, [x18, ${slotOf(SP)}]
  ${FLAGS.map((flag, index) => `cset w0, ${FLAG_CONDITIONS[index]}; strb w0, [x18, ${slotOf(flag)}]`).join("\n")}
  add x18, x18, ${RECORD.size}
  ldr x19, =records_end
  cmp x18, x19
  b.ne next

  ldr x1, =records
write:
  mov x0, 1
  sub x2, x19, x1
  mov x8, 64
  svc 0
  add x1, x1, x0
  cmp x0, 0
  ccmp x1, x19, 4, gt
  b.ne write
  mov x0, 0
  mov x8, 93
  svc 0
  .ltorg`;

export const machine: Machine = {
  target,
  compiler: ["aarch64-linux-gnu-gcc"],
  qemu: "qemu-aarch64",
  runner,
  landingPad: "adr x18, .; b landed",
  registers: [...GENERAL, SP, ...FLAGS, ...VECTORS.flat()],
};
