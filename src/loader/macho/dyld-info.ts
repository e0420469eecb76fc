/** The small programs that tell the dynamic linker which slots to move and which to bind. */
import { type ByteReader, malformed } from "../../support/byte-reader.js";
import type { Address } from "../../support/integers.js";
import type { Binder } from "./binder.js";
import { openTable } from "./file.js";

const enum Rebase {
  Done = 0,
  SetType = 1,
  SetPlace = 2,
  Advance = 3,
  AdvanceWords = 4,
  RepeatFew = 5,
  Repeat = 6,
  OnceAndAdvance = 7,
  RepeatWithGaps = 8,
}

const enum Bind {
  Done = 0,
  SetSmallLibrary = 1,
  SetLibrary = 2,
  SetSpecialLibrary = 3,
  SetSymbol = 4,
  SetType = 5,
  SetAddend = 6,
  SetPlace = 7,
  Advance = 8,
  Once = 9,
  OnceAndAdvance = 10,
  OnceAndAdvanceWords = 11,
  RepeatWithGaps = 12,
}

const IS_WEAK_IMPORT = 1;

export function applyDyldInfo(binder: Binder, command: ByteReader): void {
  const [rebases, binds, , lazyBinds] = ["rebases", "binds", "weak binds", "lazy binds"].map((name) =>
    openTable(binder.file, command, `the table of ${name}`),
  );
  // Weak binds only let another library replace what the others have filled in.
  binder.builder.tolerate(() => runRebases(new Cursor(binder, rebases)));
  binder.builder.tolerate(() => runBinds(new Cursor(binder, binds), false));
  binder.builder.tolerate(() => runBinds(new Cursor(binder, lazyBinds), true));
}

/** The place that the next step of a program acts on. */
class Cursor {
  private place: Address = 0n;
  readonly wordSize: bigint;

  constructor(
    readonly binder: Binder,
    readonly reader: ByteReader,
  ) {
    this.wordSize = BigInt(binder.file.encoding.wordSize);
  }

  moveIntoSegment(index: number): void {
    const segment = this.binder.file.segments[index];
    if (segment === undefined) throw malformed(this.reader.what, "a segment is not there");
    this.place = segment.address + this.reader.bigUleb();
  }

  advance(distance: bigint): void {
    this.place = this.binder.builder.wrap(this.place + distance);
  }

  repeat(count: number, gap: bigint, act: (place: Address) => void): void {
    for (let index = 0; index < count; index++) {
      act(this.place);
      this.advance(this.wordSize + gap);
    }
  }
}

function runRebases(cursor: Cursor): void {
  const { reader, binder } = cursor;
  const keep = (place: Address): void => binder.keep(place);
  while (reader.remaining > 0) {
    const byte = reader.u8();
    const operand = byte & 0xf;
    switch ((byte >> 4) as Rebase) {
      case Rebase.Done:
        return;
      case Rebase.SetType:
        break;
      case Rebase.SetPlace:
        cursor.moveIntoSegment(operand);
        break;
      case Rebase.Advance:
        cursor.advance(reader.bigUleb());
        break;
      case Rebase.AdvanceWords:
        cursor.advance(BigInt(operand) * cursor.wordSize);
        break;
      case Rebase.RepeatFew:
        cursor.repeat(operand, 0n, keep);
        break;
      case Rebase.Repeat:
        cursor.repeat(reader.uleb(), 0n, keep);
        break;
      case Rebase.OnceAndAdvance:
        cursor.repeat(1, reader.bigUleb(), keep);
        break;
      case Rebase.RepeatWithGaps:
        cursor.repeat(reader.uleb(), reader.bigUleb(), keep);
        break;
      default:
        throw malformed(reader.what, "an operation is unknown");
    }
  }
}

/** The lazy table holds one program for each slot. */
function runBinds(cursor: Cursor, isLazy: boolean): void {
  const { reader, binder } = cursor;
  const reference = { name: "", library: 0, isWeak: false };
  let addend = 0n;
  let target: Address | undefined;
  const bind = (place: Address): void => {
    target ??= binder.addressOf(reference);
    binder.fill(place, target + addend);
  };
  while (reader.remaining > 0) {
    const byte = reader.u8();
    const operation: Bind = byte >> 4;
    const operand = byte & 0xf;
    if (operation <= Bind.SetSymbol) target = undefined;
    switch (operation) {
      case Bind.Done:
        if (!isLazy) return;
        addend = 0n;
        break;
      case Bind.SetSmallLibrary:
        reference.library = operand;
        break;
      case Bind.SetLibrary:
        reference.library = reader.uleb();
        break;
      case Bind.SetSpecialLibrary:
        reference.library = 0;
        break;
      case Bind.SetSymbol:
        reference.name = reader.string();
        reference.isWeak = (operand & IS_WEAK_IMPORT) !== 0;
        break;
      case Bind.SetType:
        break;
      case Bind.SetAddend:
        addend = reader.bigSleb();
        break;
      case Bind.SetPlace:
        cursor.moveIntoSegment(operand);
        break;
      case Bind.Advance:
        cursor.advance(reader.bigUleb());
        break;
      case Bind.Once:
        cursor.repeat(1, 0n, bind);
        break;
      case Bind.OnceAndAdvance:
        cursor.repeat(1, reader.bigUleb(), bind);
        break;
      case Bind.OnceAndAdvanceWords:
        cursor.repeat(1, BigInt(operand) * cursor.wordSize, bind);
        break;
      case Bind.RepeatWithGaps:
        cursor.repeat(reader.uleb(), reader.bigUleb(), bind);
        break;
      default:
        throw malformed(reader.what, "an operation is unknown");
    }
  }
}
