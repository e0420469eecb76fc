import { spawnSync } from "node:child_process";
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { CacheFolder, defaultCacheFolder } from "../../src/host/cache-folder.js";
import { BUILD, MAIN, start, until } from "./defib.js";

function freshCache(maxBytes?: number) {
  const root = mkdtempSync(join(tmpdir(), "defib-cache-"));
  onTestFinished(() => rmSync(root, { recursive: true }));
  const folder = defaultCacheFolder({ XDG_CACHE_HOME: root });
  return { root, folder, cache: new CacheFolder(folder, maxBytes) };
}

function age(path: string, seconds: number) {
  const then = Date.now() / 1000 - seconds;
  utimesSync(path, then, then);
}

const BYTES = Buffer.alloc(1000, 7);

describe("the cache folder", () => {
  it("lies where the platform keeps caches", () => {
    const under = (...parts: string[]) => join(...parts, "defib", "models");
    expect(defaultCacheFolder({ XDG_CACHE_HOME: "/x" }, "darwin")).toBe(under("/x"));
    expect(defaultCacheFolder({ XDG_CACHE_HOME: "relative" }, "linux")).toBe(under(homedir(), ".cache"));
    expect(defaultCacheFolder({}, "darwin")).toBe(under(homedir(), "Library", "Caches"));
    expect(defaultCacheFolder({ LOCALAPPDATA: "/local" }, "win32")).toBe(under("/local"));
  });

  it("gives back what was stored, and keeps it from other users", () => {
    const { cache, folder } = freshCache();
    expect(cache.read("ab")).toBeNull();
    cache.write("ab", BYTES);
    cache.write("cd", new Uint8Array());
    cache.write("../ef", BYTES);
    expect(cache.read("ab")).toEqual(BYTES);
    expect(cache.read("cd")).toHaveLength(0);
    expect(cache.usage()).toEqual({ entries: 2, bytes: 1064 });
    expect(readdirSync(join(folder, ".."))).toEqual(["models"]);
    expect(statSync(folder).mode & 0o777).toBe(0o700);
    expect(statSync(join(folder, "ab.entry")).mode & 0o777).toBe(0o600);
    chmodSync(folder, 0o777);
    expect(cache.read("ab")).toBeNull();
  });

  it("misses where an entry is cut short, changed or misnamed", () => {
    const { cache, folder } = freshCache();
    cache.write("ab", BYTES);
    const whole = readFileSync(join(folder, "ab.entry"));
    copyFileSync(join(folder, "ab.entry"), join(folder, "cd.entry"));
    expect(cache.read("cd")).toBeNull();
    for (const damaged of [whole.subarray(0, 0), whole.subarray(0, 500), whole.with(900, 8)]) {
      writeFileSync(join(folder, "ab.entry"), damaged);
      expect(cache.read("ab")).toBeNull();
    }
    expect(cache.usage().entries).toBe(0);
  });

  it("does nothing where it cannot write", () => {
    const { root } = freshCache();
    writeFileSync(join(root, "file"), "");
    for (const folder of [join(root, "file"), join(root, "file", "models"), ""]) {
      const cache = new CacheFolder(folder);
      cache.write("ab", BYTES);
      cache.clear();
      expect(cache.read("ab")).toBeNull();
      expect(cache.usage()).toEqual({ entries: 0, bytes: 0 });
    }
  });

  it("evicts the least recently used entries, and stale drafts", () => {
    const { cache, folder } = freshCache(3500);
    for (const [index, key] of ["0a", "0b", "0c"].entries()) {
      cache.write(key, BYTES);
      age(join(folder, `${key}.entry`), 100 - index);
    }
    for (const name of ["0e.01.draft", "0e.02.draft"]) writeFileSync(join(folder, name), "half");
    age(join(folder, "0e.01.draft"), 3600);
    cache.read("0a");
    cache.write("0d", BYTES);
    cache.write("0f", Buffer.alloc(4000));
    expect(readdirSync(folder).sort()).toEqual(["0a.entry", "0c.entry", "0d.entry", "0e.02.draft"]);
  });

  it("never shows half an entry while two processes write it, or after they are killed", async () => {
    const { cache, folder } = freshCache();
    const size = 1 << 20;
    const script = `import { CacheFolder } from "${pathToFileURL(join(BUILD, "host", "cache-folder.js"))}";
      for (;;) new CacheFolder(process.argv[1]).write("ab", Buffer.alloc(${size}, process.argv[2]));`;
    const writers = ["x", "y"].map((fill) =>
      start(process.execPath, "--input-type=module", "-e", script, folder, fill),
    );
    await until(() => cache.read("ab") !== null);
    const seen = new Set<number>();
    const readWhole = () => {
      const bytes = cache.read("ab") ?? Buffer.alloc(0);
      expect(Buffer.alloc(size, bytes[0]).equals(bytes)).toBe(true);
      return seen.add(bytes[0]);
    };
    await until(() => readWhole().size === 2);
    await Promise.all(writers.map(({ kill }) => kill()));
    readWhole();
  });
});

describe("defib cache", () => {
  it("shows the cache, and clears nothing else", () => {
    const { cache, folder, root } = freshCache();
    const run = (...args: string[]) =>
      spawnSync(process.execPath, [MAIN, "cache", ...args], {
        encoding: "utf8",
        env: { ...process.env, XDG_CACHE_HOME: root },
      });
    cache.write("ab", Buffer.alloc(3 << 19));
    const others = [join(root, "defib", "peers", "ab.entry"), join(folder, "notes.txt")];
    mkdirSync(join(root, "defib", "peers"));
    for (const path of others) writeFileSync(path, "kept");
    expect(run().stdout).toBe(`folder   ${folder}\nentries  1\nsize     1.5 MB of at most 512 MB\n`);
    expect(run("clear").status).toBe(0);
    expect(JSON.parse(run("show", "--json").stdout)).toMatchObject({ folder, entries: 0, bytes: 0 });
    expect(others.every(existsSync)).toBe(true);
    expect(run("purge").status).toBe(2);
  });
});
