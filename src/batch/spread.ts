/**
 * Spreads the functions of one binary over an executor, and gives their items back in order.
 * Chunks are runs of neighbours, which tend to share callees. They shrink towards the end, so all finish together.
 */

import type { Executor, Item, Listing, Selection, Subject, View } from "./executor.js";
import { News } from "./news.js";

/** In bytes of code. The largest bounds what waits in memory for its turn. */
const CHUNK = { least: 2 << 10, most: 256 << 10 };
/** What a function costs beyond its size, and all that it counts for if its size is not known. */
const FUNCTION_BYTES = 256;
/** How many chunks for each worker may be ahead of the reader. */
const WINDOW = 4;

export interface BatchProgress {
  /** Functions that are finished, though perhaps not yet read. */
  readonly done: number;
  readonly total: number;
}

export interface Watching {
  /** Ends the run at once, with the signal's reason as the error. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: BatchProgress) => void;
}

export function chunksOf(entries: Listing["entries"], width: number): bigint[][] {
  let remaining = entries.reduce((sum, { size }) => sum + size + FUNCTION_BYTES, 0);
  let room = 0;
  const chunks: bigint[][] = [];
  for (const { address, size } of entries) {
    if (room <= 0) {
      room = Math.min(Math.max(remaining / (2 * width), CHUNK.least), CHUNK.most);
      chunks.push([]);
    }
    chunks[chunks.length - 1].push(address);
    room -= size + FUNCTION_BYTES;
    remaining -= size + FUNCTION_BYTES;
  }
  return chunks;
}

/** The caller closes the executor, which drops whatever is still under way. */
export async function* spread(
  executor: Executor,
  subject: Subject,
  selection: Selection,
  view: View,
  { signal, onProgress }: Watching = {},
): AsyncGenerator<Item> {
  const news = new News(signal);
  try {
    const { entries, sharesTypes } = await news.after(executor.list(subject, selection));
    // Workers that cannot share a model would each build the whole of it.
    const chunks = sharesTypes ? [entries.map(({ address }) => address)] : chunksOf(entries, executor.width);
    const arrived = chunks.map((): Item[] => []);
    let [reading, started, running, done] = [0, 0, 0, 0];
    const startMore = (): void => {
      const end = Math.min(chunks.length, reading + WINDOW * executor.width);
      for (; started < end && running < executor.width; started++, running++) {
        const items = arrived[started];
        const report = (item: Item): void => {
          items.push(item);
          onProgress?.({ done: ++done, total: entries.length });
          news.announce();
        };
        news.watch(
          executor.decompile(subject, chunks[started], view, report).then(() => {
            running--;
            startMore();
          }),
        );
      }
    };
    onProgress?.({ done, total: entries.length });
    for (; reading < chunks.length; reading++) {
      startMore();
      const items = arrived[reading];
      for (let index = 0; index < chunks[reading].length; index++) {
        await news.until(() => index < items.length);
        yield items[index];
      }
      arrived[reading] = [];
    }
  } finally {
    news.close();
  }
}
