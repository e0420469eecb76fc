/** Makes a worker answer the page's calls. */
import type { Call, Reply } from "../shared/messages.js";

type Methods = Readonly<Record<string, (...args: never[]) => unknown>>;

function send(reply: Reply): void {
  postMessage(reply);
}

export function answerWith(methods: Methods): void {
  addEventListener("message", async ({ data: { method, args } }: MessageEvent<Call>) => {
    try {
      send({ kind: "result", value: await methods[method](...(args as never[])) });
    } catch (error) {
      send({ kind: "error", message: error instanceof Error ? error.message : String(error) });
    }
  });
}

/** `share` is from 0 to 1. */
export function reportProgress(share: number): void {
  send({ kind: "progress", share });
}
