/** Formatted and plain output. Only the stream and the bytes count, so `printf` may become `puts`. */
import { Stop } from "../machine/stop.js";
import { formatText } from "./format.js";
import { type Model, type ModelCall, type Models, named } from "./model.js";

const EOF = -1;
const FAILURE_RATE = 0.05;

function argumentNamed({ signature }: ModelCall, args: readonly bigint[], name: string): bigint | undefined {
  return args[signature.type.parameters.findIndex((parameter) => parameter.name === name)];
}

function formatted(call: ModelCall, args: readonly bigint[]): string {
  const { execution, memory, outside, signature } = call;
  const format = memory.text(argumentNamed(call, args, "format") ?? 0n);
  return formatText(execution, format, outside.restOf(signature, args));
}

/** `describe` gives the text, and the results for success and for failure. */
function writer(
  describe: (call: ModelCall, args: readonly bigint[]) => [string, bigint | number, number],
): Model {
  return (call, args) => {
    const { execution, outside } = call;
    const stream =
      argumentNamed(call, args, "stream") ?? BigInt(execution.side.world.layout.fixedObject("stdout"));
    const [text, success, failure] = describe(call, args);
    outside.write(stream, text);
    return execution.settings.input.flag("output fails", FAILURE_RATE) ? failure : success;
  };
}

function character(code: bigint): [string, bigint, number] {
  return [String.fromCharCode(Number(code & 0xffn)), code & 0xffn, EOF];
}

const printToBuffer: Model = (call, args) => {
  const text = formatted(call, args);
  const size = argumentNamed(call, args, "size");
  const kept = size === undefined ? text : text.slice(0, Math.max(Number(size) - 1, 0));
  const capacity = argumentNamed(call, args, "capacity");
  if (capacity !== undefined && (size ?? kept.length + 1) > capacity)
    throw new Stop("faults", "overruns a buffer");
  if (size !== 0n) call.memory.putBytes(args[0], `${kept}\0`);
  return text.length;
};

export const OUTPUT: Models = {
  ...named(
    "printf fprintf vprintf vfprintf",
    writer((call, args) => {
      const text = formatted(call, args);
      return [text, text.length, EOF];
    }),
  ),
  ...named("sprintf snprintf vsprintf vsnprintf", printToBuffer),
  puts: writer(({ memory }, [text]) => [`${memory.text(text)}\n`, 1, EOF]),
  fputs: writer(({ memory }, [text]) => [memory.text(text), 1, EOF]),
  fwrite: writer(({ memory }, [start, size, count]) => [
    memory.bytes(start, Number(size * count)),
    size && count,
    0,
  ]),
  ...named(
    "putchar putc fputc _IO_putc",
    writer((_, [code]) => character(code)),
  ),
  // What glibc's inline `putc` calls when the buffer is full.
  __overflow: writer((_, [, code]) => character(code)),
};
