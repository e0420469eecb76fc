/** An executor across a queue: the side that asks, and the handlers that answer. */
import type { OpenSettings } from "../../decompiler/open.js";
import { DEFAULT_OPTIONS, withOptions } from "../../decompiler/options.js";
import type { StandaloneResult } from "../../decompiler/result-types.js";
import { mustBe, readBytes, readFields, readFlag, readObject } from "../../decompiler/validate.js";
import type { Executor, Item, Listing, Selection, Subject, View } from "../executor.js";
import type { OutputFormat } from "../format.js";
import type { QueueClient } from "./client.js";
import type { Bundle } from "./protocol.js";
import type { Handler } from "./server.js";

export class RemoteExecutor implements Executor {
  constructor(
    private readonly client: QueueClient,
    readonly width: number,
  ) {}

  list(subject: Subject, selection: Selection): Promise<Listing> {
    return this.request("list", subject, { selection });
  }

  async decompile(
    subject: Subject,
    selection: Selection,
    view: View,
    report: (item: Item) => void,
  ): Promise<Listing> {
    const { items, listing } = await this.request<Decompiled>("decompile", subject, { selection, view });
    for (const item of items) report(item);
    return listing;
  }

  standalone(subject: Subject, selection: Selection): Promise<StandaloneResult> {
    return this.request("standalone", subject, { selection });
  }

  release({ id }: Subject): Promise<void> {
    return this.client.release(id);
  }

  close(): Promise<void> {
    return this.client.close();
  }

  private request<Value>(kind: string, { id, bytes, settings }: Subject, input: object): Promise<Value> {
    // A folder of this machine means nothing on another.
    const { debugFile, runtimeDataDir: _, ...portable } = settings;
    const files = { binary: bytes, ...(debugFile && { debugFile }) };
    return this.client.request(kind, { id, files }, { ...input, settings: portable });
  }
}

interface Decompiled {
  readonly items: readonly Item[];
  readonly listing: Listing;
}

/** `runtimeDataDir` is the worker's own: no job can name a folder. */
export function handlersOf(executor: Executor, runtimeDataDir: string | undefined): [string, Handler][] {
  const read = ({ id, files }: Bundle, input: unknown) => {
    const { settings, selection, view } = readFields(input, "the job", ["settings", "selection", "view"]);
    if (selection !== undefined && !Array.isArray(selection))
      throw mustBe("the functions", "a list", selection);
    // Opening the program checks the settings, and each function.
    const own: OpenSettings = {
      ...readObject(settings, "the settings"),
      debugFile: files.debugFile,
      runtimeDataDir,
    };
    const subject = { id, bytes: readBytes(files.binary, "the binary"), settings: own };
    return { subject, selection: selection as Selection, view };
  };
  const list: Handler = async (bundle, input) => {
    const { subject, selection } = read(bundle, input);
    return executor.list(subject, selection);
  };
  const standalone: Handler = async (bundle, input) => {
    const { subject, selection } = read(bundle, input);
    return executor.standalone(subject, selection);
  };
  const decompile: Handler = async (bundle, input): Promise<Decompiled> => {
    const { subject, selection, view } = read(bundle, input);
    const items: Item[] = [];
    const listing = await executor.decompile(subject, selection, readFormat(view), (item) =>
      items.push(item),
    );
    return { items, listing };
  };
  return Object.entries({ list, standalone, decompile });
}

function readFormat(value: unknown): OutputFormat {
  const { kind, theme, lineNumbers, tokens, enriched } = readObject(value, "the format");
  if (kind === "json")
    return { kind, tokens: readFlag(tokens, "tokens"), enriched: readFlag(enriched, "enriched") };
  if (kind !== "c") throw mustBe("the format", "c or json", kind);
  const options = withOptions(DEFAULT_OPTIONS, { theme, lineNumbers });
  return { kind, theme: options.theme, lineNumbers: options.lineNumbers };
}
