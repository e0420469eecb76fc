/** What the browser keeps for the page. It may refuse, in a private window or when full, and the page goes on. */
import { effect, type Signal, signal } from "@preact/signals";

/** `localStorage` lasts; `sessionStorage` ends with the tab. */
type Area = "localStorage" | "sessionStorage";

/** The number is the version of everything stored. */
const PREFIX = "defib-xray-1 ";
const DATABASE = { name: "defib-xray", version: 1, store: "files" };

export function recall<T>(area: Area, key: string): T | null {
  try {
    return JSON.parse(window[area].getItem(PREFIX + key) ?? "null") as T | null;
  } catch {
    return null;
  }
}

/** Null forgets. Returns whether it worked. */
export function remember(area: Area, key: string, value: unknown): boolean {
  try {
    if (value === null) window[area].removeItem(PREFIX + key);
    else window[area].setItem(PREFIX + key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

export function rememberedSignal<T>(area: Area, key: string, initial: T): Signal<T> {
  const value = signal(recall<T>(area, key) ?? initial);
  effect(() => void remember(area, key, value.value === initial ? null : value.value));
  return value;
}

function resultOf<T>(request: IDBRequest<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

async function fileStore(): Promise<IDBObjectStore> {
  const opening = indexedDB.open(DATABASE.name, DATABASE.version);
  opening.onupgradeneeded = () => opening.result.createObjectStore(DATABASE.store);
  return (await resultOf(opening)).transaction(DATABASE.store, "readwrite").objectStore(DATABASE.store);
}

/** Only the last is kept, since binaries are large. */
export async function rememberFile(key: string, file: unknown): Promise<void> {
  const store = await fileStore();
  store.clear();
  store.put(file, key);
  await new Promise((resolve, reject) => {
    store.transaction.oncomplete = resolve;
    store.transaction.onabort = () => reject(store.transaction.error);
  });
}

export async function recallFile<T>(key: string): Promise<T | undefined> {
  return resultOf((await fileStore()).get(key) as IDBRequest<T | undefined>);
}
