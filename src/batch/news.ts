/** Lets readers sleep until something happens: an item, an error or an abort. */

export class News {
  private failure: { readonly error: unknown } | undefined;
  private readonly sleepers: (() => void)[] = [];

  constructor(private readonly signal: AbortSignal | undefined) {
    signal?.throwIfAborted();
    signal?.addEventListener("abort", this.announce);
  }

  readonly announce = (): void => {
    for (const wake of this.sleepers.splice(0)) wake();
  };

  watch(work: Promise<unknown>): void {
    work
      .catch((error: unknown) => {
        this.failure ??= { error };
      })
      .then(this.announce);
  }

  async after<T>(work: Promise<T>): Promise<T> {
    const results: T[] = [];
    this.watch(work.then((result) => results.push(result)));
    await this.until(() => results.length > 0);
    return results[0];
  }

  async until(isReady: () => boolean): Promise<void> {
    for (;;) {
      this.signal?.throwIfAborted();
      if (isReady()) return;
      if (this.failure !== undefined) throw this.failure.error;
      await new Promise<void>((resolve) => {
        this.sleepers.push(resolve);
      });
    }
  }

  close(): void {
    this.signal?.removeEventListener("abort", this.announce);
  }
}
