/** The errors that defib throws. Each carries a stable `category` that programs may switch on. */

export type ErrorCategory =
  | "invalid_argument"
  | "unsupported_target"
  | "invalid_address"
  | "decompile_failed"
  | "configuration_error"
  | "internal_error";

export abstract class DefibError extends Error {
  abstract readonly category: ErrorCategory;

  constructor(message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
  }
}

/** A malformed request, option or file. */
export class InvalidArgumentError extends DefibError {
  readonly category = "invalid_argument";
}

/** A processor, compiler or file format that defib lacks. */
export class UnsupportedTargetError extends DefibError {
  readonly category = "unsupported_target";
}

/** An address that lies outside the image. */
export class InvalidAddressError extends DefibError {
  readonly category = "invalid_address";
}

/** The engine cannot go on. */
export class DecompileFailedError extends DefibError {
  readonly category = "decompile_failed";
}

/** Something that the user can mend, such as a missing folder or compiler. */
export class ConfigurationError extends DefibError {
  readonly category = "configuration_error";
}

/** A bug in defib. */
export class InternalError extends DefibError {
  readonly category = "internal_error";
}

/** Unwraps a value that an invariant guarantees. */
export function required<T>(value: T | null | undefined, what: string): T {
  if (value === null || value === undefined) throw new InternalError(`missing ${what}`);
  return value;
}
