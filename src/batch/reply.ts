/** A value or an error as plain data, since an error loses its class on the way between threads or machines. */
import {
  ConfigurationError,
  DecompileFailedError,
  DefibError,
  type ErrorCategory,
  InternalError,
  InvalidAddressError,
  InvalidArgumentError,
  UnsupportedTargetError,
} from "../support/errors.js";

export type Reply<Value> =
  | { readonly value: Value }
  | { readonly error: { readonly category: ErrorCategory; readonly message: string } };

const CLASSES: Readonly<Record<ErrorCategory, new (message: string) => DefibError>> = {
  invalid_argument: InvalidArgumentError,
  unsupported_target: UnsupportedTargetError,
  invalid_address: InvalidAddressError,
  decompile_failed: DecompileFailedError,
  configuration_error: ConfigurationError,
  internal_error: InternalError,
};

export async function replyOf<Value>(work: () => Promise<Value>): Promise<Reply<Value>> {
  try {
    return { value: await work() };
  } catch (error) {
    const category = error instanceof DefibError ? error.category : "internal_error";
    return { error: { category, message: error instanceof Error ? error.message : String(error) } };
  }
}

export function unwrap<Value>(reply: Reply<Value>): Value {
  if ("value" in reply) return reply.value;
  const { category, message } = reply.error;
  throw new (Object.hasOwn(CLASSES, category) ? CLASSES[category] : InternalError)(message);
}
