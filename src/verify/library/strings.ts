/** <string.h>. Each function reads no further than the real one must. */
import { toPlace } from "../machine/layout.js";
import type { Memory } from "../machine/memory.js";
import { Stop } from "../machine/stop.js";
import { type Model, type ModelCall, type Models, named } from "./model.js";

const UNLIMITED = Number.POSITIVE_INFINITY;

/** A fortified function ends the program where its last argument, the room, is too small. */
function requireRoom({ name }: ModelCall, args: readonly bigint[], count: number): void {
  if (name.endsWith("_chk") && count > args[args.length - 1]) throw new Stop("faults", "overruns a buffer");
}

function put(call: ModelCall, args: readonly bigint[], offset: number, bytes: string): bigint {
  requireRoom(call, args, offset + bytes.length);
  call.memory.putBytes(args[0] + BigInt(offset), bytes);
  return args[0];
}

function repeated({ execution }: ModelCall, byte: bigint, count: bigint | number): string {
  execution.spend(Number(count) / 4);
  return String.fromCharCode(Number(byte & 0xffn)).repeat(Number(count));
}

function paddedCopy(call: ModelCall, args: readonly bigint[]): number {
  const count = Number(args[2]);
  const text = call.memory.text(args[1], count);
  put(call, args, 0, text + repeated(call, 0n, count - text.length));
  return text.length;
}

function lowerCase(code: number): number {
  return code >= 0x41 && code <= 0x5a ? code + 0x20 : code;
}

function comparison(kind: "text" | "caseless" | "bytes", isCounted: boolean): Model {
  return (call, [first, second, count]) => {
    const { memory, outside } = call;
    const limit = isCounted ? Number(count) : UNLIMITED;
    const places = [toPlace(first), toPlace(second)];
    for (let index = 0; index < limit; index++) {
      const [a, b] = places.map((place) => memory.characterAt(place + index));
      const difference = kind === "caseless" ? lowerCase(a) - lowerCase(b) : a - b;
      if (difference !== 0) {
        outside.noteTexts(first, second, limit);
        return difference;
      }
      if (a === 0 && kind !== "bytes") break;
    }
    return 0;
  };
}

/** The offset of the first byte that `stops`; -1 if there is none within `limit`. */
function scan(memory: Memory, start: bigint, stops: (code: number) => boolean, limit = UNLIMITED): number {
  const place = toPlace(start);
  for (let index = 0; index < limit; index++) if (stops(memory.characterAt(place + index))) return index;
  return -1;
}

function pointerAt(start: bigint, offset: number): bigint {
  return offset < 0 ? 0n : start + BigInt(offset);
}

function span(memory: Memory, start: bigint, set: bigint, isInside: boolean): number {
  const members = memory.text(set);
  return scan(
    memory,
    start,
    (code) => code === 0 || members.includes(String.fromCharCode(code)) !== isInside,
  );
}

function findCharacter(memory: Memory, start: bigint, character: bigint): bigint {
  const wanted = Number(character & 0xffn);
  return start + BigInt(scan(memory, start, (code) => code === wanted || code === 0));
}

/** Gives the token, and where the next search starts. */
function token(memory: Memory, from: bigint, delimiters: bigint): [token: bigint, rest: bigint] {
  const start = from + BigInt(span(memory, from, delimiters, true));
  const end = start + BigInt(span(memory, start, delimiters, false));
  if (memory.read(end, 1) === 0n) return [start === end ? 0n : start, end];
  memory.write(end, 1, 0n);
  return [start, end + 1n];
}

const copy: Model = (call, args) => put(call, args, 0, call.memory.bytes(args[1], Number(args[2])));

export const STRINGS: Models = {
  ...named("memcpy memmove __aeabi_memcpy __aeabi_memcpy4 __aeabi_memcpy8 __aeabi_memmove", copy),
  ...named("mempcpy __mempcpy", (call, args) => BigInt(copy(call, args) ?? 0) + args[2]),
  bcopy: (call, [from, to, count]) => copy(call, [to, from, count]),
  memset: (call, args) => put(call, args, 0, repeated(call, args[1], args[2])),
  ...named("__aeabi_memset __aeabi_memset4 __aeabi_memset8", (call, args) =>
    put(call, args, 0, repeated(call, args[2], args[1])),
  ),
  ...named("bzero explicit_bzero __aeabi_memclr __aeabi_memclr4 __aeabi_memclr8", (call, args) =>
    put(call, args, 0, repeated(call, 0n, args[1])),
  ),
  strlen: ({ memory }, [text]) => memory.text(text).length,
  strnlen: ({ memory }, [text, limit]) => memory.text(text, Number(limit)).length,
  strcpy: (call, args) => put(call, args, 0, `${call.memory.text(args[1])}\0`),
  ...named("stpcpy __stpcpy", (call, args) => {
    const text = call.memory.text(args[1]);
    return put(call, args, 0, `${text}\0`) + BigInt(text.length);
  }),
  strncpy: (call, args) => {
    paddedCopy(call, args);
    return args[0];
  },
  stpncpy: (call, args) => args[0] + BigInt(paddedCopy(call, args)),
  strcat: (call, args) => put(call, args, call.memory.text(args[0]).length, `${call.memory.text(args[1])}\0`),
  strncat: (call, args) =>
    put(call, args, call.memory.text(args[0]).length, `${call.memory.text(args[1], Number(args[2]))}\0`),
  ...named("strcmp strcoll", comparison("text", false)),
  strncmp: comparison("text", true),
  ...named("strcasecmp _stricmp", comparison("caseless", false)),
  ...named("strncasecmp _strnicmp", comparison("caseless", true)),
  ...named("memcmp bcmp", comparison("bytes", true)),
  ...named("strchr index", ({ memory }, [text, character]) => {
    const found = findCharacter(memory, text, character);
    return memory.read(found, 1) === (character & 0xffn) ? found : 0n;
  }),
  strchrnul: ({ memory }, [text, character]) => findCharacter(memory, text, character),
  ...named("strrchr rindex", ({ memory }, [text, character]) =>
    pointerAt(text, `${memory.text(text)}\0`.lastIndexOf(String.fromCharCode(Number(character & 0xffn)))),
  ),
  ...named("memchr rawmemchr __rawmemchr", ({ memory }, [start, character, count]) => {
    const wanted = Number(character & 0xffn);
    return pointerAt(
      start,
      scan(memory, start, (code) => code === wanted, Number(count ?? UNLIMITED)),
    );
  }),
  memrchr: ({ memory }, [start, character, count]) =>
    pointerAt(
      start,
      memory.bytes(start, Number(count)).lastIndexOf(String.fromCharCode(Number(character & 0xffn))),
    ),
  strstr: ({ memory, outside }, [text, part]) => {
    outside.noteTexts(text, part, UNLIMITED);
    return pointerAt(text, memory.text(text).indexOf(memory.text(part)));
  },
  strspn: ({ memory }, [text, set]) => span(memory, text, set, true),
  strcspn: ({ memory }, [text, set]) => span(memory, text, set, false),
  strpbrk: ({ memory }, [text, set]) => {
    const found = text + BigInt(span(memory, text, set, false));
    return memory.read(found, 1) === 0n ? 0n : found;
  },
  strtok: ({ memory, outside }, [text, delimiters]) => {
    const [found, rest] = token(memory, text || outside.tokenRest, delimiters);
    outside.tokenRest = rest;
    return found;
  },
  ...named("strtok_r __strtok_r", ({ memory, signature }, [text, delimiters, saved]) => {
    const { size } = signature.type.result;
    const [found, rest] = token(memory, text || memory.read(saved, size), delimiters);
    memory.write(saved, size, rest);
    return found;
  }),
};
