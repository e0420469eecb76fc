/** Where a machine keeps a value. */

/**
 * One cell of a processor's state. Cells never overlap: `al` is a part of `rax`, and a vector register is
 * several cells of eight bytes, so scalar code never meets a 128-bit value.
 */
export interface Register {
  /** Its position in the target's list of registers. */
  readonly index: number;
  readonly name: string;
  readonly size: number;
  /** Few functions use it, so it costs nothing until one does. Such registers come last. */
  readonly isRare?: boolean;
}

/** The low `size` bytes of a register. */
export interface RegisterLocation {
  readonly kind: "register";
  readonly register: Register;
  readonly size: number;
}

/** `size` bytes at `offset` from the stack pointer at the callee's entry. */
export interface StackLocation {
  readonly kind: "stack";
  readonly offset: number;
  readonly size: number;
}

export type Location = RegisterLocation | StackLocation;

/** The parts of one value, the least significant first. */
export type Storage = readonly Location[];

export function inRegister(register: Register, size: number = register.size): RegisterLocation {
  return { kind: "register", register, size };
}

/** Numbers the registers of a target as they are declared. */
export class RegisterFile {
  readonly all: Register[] = [];

  add(name: string, size: number, { isRare = false } = {}): Register {
    const register = { index: this.all.length, name, size, ...(isRare && { isRare }) };
    this.all.push(register);
    return register;
  }
}
