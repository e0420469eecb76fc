/** The time limit of one function. Passes check it in their loops. */

export class TimeLimitExceeded extends Error {
  constructor(readonly seconds: number) {
    super(`the time limit of ${seconds} seconds was reached`);
  }
}

export class Deadline {
  private readonly end: number;

  constructor(private readonly seconds: number) {
    this.end = Date.now() + seconds * 1000;
  }

  check(): void {
    if (Date.now() >= this.end) throw new TimeLimitExceeded(this.seconds);
  }
}
