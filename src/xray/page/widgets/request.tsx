/** Work that a pane asks of a worker, and what the pane shows until it is done. */
import type { ComponentChildren, JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { Cancelled } from "../state/lane.js";
import { messageOf } from "../state/notices.js";

interface Outcome<T> {
  /** The last that arrived, which stays while a newer one is awaited. */
  readonly value?: T;
  readonly problem?: string;
  readonly inputs?: readonly unknown[];
}

export interface Request<T> extends Outcome<T> {
  readonly isCurrent: boolean;
  retry(): void;
}

/** Runs `work` whenever one of `inputs` changes. Null asks for nothing yet. */
export function useRequest<T>(work: (() => Promise<T>) | null, given: readonly unknown[]): Request<T> {
  const [outcome, setOutcome] = useState<Outcome<T>>({});
  const [attempt, setAttempt] = useState(0);
  const inputs = [...given, attempt, work === null];
  useEffect(() => {
    let isWanted = true;
    work?.().then(
      (value) => isWanted && setOutcome({ value, inputs }),
      (error: unknown) =>
        isWanted &&
        setOutcome({ problem: error instanceof Cancelled ? "Cancelled." : messageOf(error), inputs }),
    );
    return () => {
      isWanted = false;
    };
  }, inputs);
  const isCurrent = inputs.every((input, index) => input === outcome.inputs?.[index]);
  const problem = isCurrent ? outcome.problem : undefined;
  return { value: outcome.value, problem, isCurrent, retry: () => setAttempt(attempt + 1) };
}

export function Placeholder({ children }: { readonly children: ComponentChildren }): JSX.Element {
  return <div class="placeholder">{children}</div>;
}

export function Pending({ request, label }: { request: Request<unknown>; label: string }): JSX.Element {
  if (request.problem === undefined) return <Placeholder>{label}…</Placeholder>;
  return (
    <Placeholder>
      <p role="alert">{request.problem}</p>
      <button type="button" onClick={request.retry}>
        Try again
      </button>
    </Placeholder>
  );
}
