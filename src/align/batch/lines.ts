/** Reads a data set as it arrives, so that its size does not matter. */
import { decodeText } from "../../support/text.js";
import type { InputLine } from "./pair.js";

const LINE_FEED = 0x0a;

/** The lines that are not blank, in the portions in which they came. */
export async function* linesOf(chunks: AsyncIterable<Buffer>): AsyncGenerator<InputLine[]> {
  let count = 0;
  const numbered = (pieces: readonly Buffer[]): InputLine[] =>
    pieces
      .flatMap((bytes) => decodeText(bytes).replace(/\n$/, "").split("\n"))
      .map((text) => ({ number: ++count, text }))
      .filter(({ text }) => text.trim() !== "");

  let unfinished: Buffer[] = [];
  let isWide: boolean | undefined;
  for await (const chunk of chunks) {
    // UTF-16 cannot be cut at a byte, so it is decoded whole.
    isWide ??= chunk.subarray(0, 4).includes(0);
    const whole: Buffer[] = [];
    let start = 0;
    for (let end = chunk.indexOf(LINE_FEED); end >= 0 && !isWide; end = chunk.indexOf(LINE_FEED, start)) {
      whole.push(Buffer.concat([...unfinished, chunk.subarray(start, end)]));
      unfinished = [];
      start = end + 1;
    }
    unfinished.push(chunk.subarray(start));
    yield numbered(whole);
  }
  yield numbered([Buffer.concat(unfinished)]);
}
