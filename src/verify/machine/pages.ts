/** The bytes that a run has touched, and for each how it came by its value. */

export const PAGE_SIZE = 256;

export const enum ByteState {
  /** Not yet fetched, or holding junk. */
  Unknown,
  Fetched,
  Written,
}

export class Page {
  readonly bytes = new Uint8Array(PAGE_SIZE);
  readonly view = new DataView(this.bytes.buffer);
  readonly states = new Uint8Array(PAGE_SIZE);
  start = 0;
}

const MAX_SPARE_PAGES = 4096;

/** Typed arrays are slow to make, so the runs of one binary share them. */
export class PagePool {
  private readonly spare: Page[] = [];

  take(): Page {
    return this.spare.pop() ?? new Page();
  }

  give(page: Page): void {
    page.states.fill(ByteState.Unknown);
    if (this.spare.length < MAX_SPARE_PAGES) this.spare.push(page);
  }
}

export class Pages {
  private readonly pages = new Map<number, Page>();
  private recent: Page | null = null;
  private earlier: Page | null = null;

  constructor(private readonly pool: PagePool) {}

  /** The page that holds a place, made if need be. */
  at(place: number): Page {
    const { recent, earlier } = this;
    if (recent !== null && place >= recent.start && place < recent.start + PAGE_SIZE) return recent;
    const number = Math.floor(place / PAGE_SIZE);
    let page = earlier?.start === number * PAGE_SIZE ? earlier : this.pages.get(number);
    if (page === undefined) {
      page = this.pool.take();
      page.start = number * PAGE_SIZE;
      this.pages.set(number, page);
    }
    this.earlier = recent;
    this.recent = page;
    return page;
  }

  find(place: number): Page | undefined {
    return this.pages.get(Math.floor(place / PAGE_SIZE));
  }

  all(): Iterable<Page> {
    return this.pages.values();
  }

  stateAt(place: number): ByteState {
    const page = this.find(place);
    return page === undefined ? ByteState.Unknown : page.states[place - page.start];
  }

  put(place: number, byte: number, state: ByteState): void {
    const page = this.at(place);
    page.bytes[place - page.start] = byte;
    page.states[place - page.start] = state;
  }

  forget(start: number, end: number): void {
    const forgetIn = (page: Page | undefined): void =>
      void page?.states.fill(
        ByteState.Unknown,
        Math.max(start - page.start, 0),
        Math.max(end - page.start, 0),
      );
    if (end - start > this.pages.size * PAGE_SIZE) for (const page of this.pages.values()) forgetIn(page);
    else for (let place = start; place < end + PAGE_SIZE; place += PAGE_SIZE) forgetIn(this.find(place));
  }

  release(): void {
    for (const page of this.pages.values()) this.pool.give(page);
    this.pages.clear();
    this.recent = null;
    this.earlier = null;
  }
}
