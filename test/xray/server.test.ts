import { existsSync, writeFileSync } from "node:fs";
import { type OutgoingHttpHeaders, request } from "node:http";
import { text } from "node:stream/consumers";
import { beforeAll, describe, expect, it } from "vitest";
import { defib } from "../cli/defib.js";
import { RAW, SUM, useFolder } from "./viewer.js";

describe("the server of X-Ray", () => {
  const folder = useFolder();
  const NOTES = 'version = 1\n\n[[functions]]\nat = 0x1000\nname = "sum"\n';
  let url: URL;
  let bearer: OutgoingHttpHeaders;

  /** `fetch` would neither send a `Host` of our choice, nor a path as it is written. */
  const send = (path: string, headers: OutgoingHttpHeaders = {}, body?: string) =>
    new Promise<{ status?: number; body: string }>((resolve, reject) => {
      const method = body === undefined ? "GET" : "PUT";
      request({ host: url.hostname, port: url.port, path, headers, method }, async (response) =>
        resolve({ status: response.statusCode, body: await text(response) }),
      )
        .on("error", reject)
        .end(body);
    });
  const save = (base: string, notes: string, headers = bearer) =>
    send("/api/notes", headers, JSON.stringify({ base, text: notes }));

  beforeAll(async () => {
    writeFileSync(folder.file("sum.bin"), SUM);
    writeFileSync(folder.file("secret.txt"), "secret");
    ({ url } = await folder.serve("sum.bin", ...RAW));
    bearer = { authorization: `Bearer ${url.searchParams.get("token")}` };
  });

  it("prints a loopback address with a new token each time", async () => {
    expect(url.href).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/\?token=[\da-f]{48}$/);
    expect((await folder.serve()).url.search).not.toBe(url.search);
  });

  it.runIf(process.platform === "linux")("listens on loopback alone", () => {
    const port = Number(url.port).toString(16).toUpperCase().padStart(4, "0");
    const tables = ["/proc/net/tcp", "/proc/net/tcp6"].filter(existsSync);
    const listening = folder.run("cat", ...tables).matchAll(new RegExp(`(\\w+):${port} 0+:0000 0A`, "g"));
    expect(Array.from(listening, ([, address]) => address)).toEqual(["0100007F"]);
  });

  it("needs the token to read or to save", async () => {
    const wrong = { authorization: `Bearer ${"0".repeat(48)}` };
    for (const headers of [{}, wrong, { authorization: "Bearer" }]) {
      expect((await send("/api/binary", headers)).status).toBe(403);
      expect((await send("/api/session", headers)).status).toBe(403);
      expect((await save("", NOTES, headers)).status).toBe(403);
    }
    expect(existsSync(folder.file("sum.bin.defib.toml"))).toBe(false);
    expect((await send("/api/binary", bearer)).status).toBe(200);
  });

  it("refuses another Host or Origin, even with the token", async () => {
    const strangers = [
      { host: `rebound.example:${url.port}` },
      { host: "127.0.0.1" },
      { origin: "https://other.example" },
      { origin: "http://127.0.0.1:1" },
      { origin: "null" },
    ];
    for (const headers of strangers) {
      for (const path of ["/", "/api/binary"])
        expect((await send(path, { ...bearer, ...headers })).status).toBe(403);
    }
    const local = { host: `localhost:${url.port}`, origin: `http://localhost:${url.port}` };
    expect((await send("/api/binary", { ...bearer, ...local })).status).toBe(200);
  });

  it("serves no other file", async () => {
    const paths = [
      "/secret.txt",
      "/sum.bin",
      "/../server/server.js",
      "/%2e%2e/server/server.js",
      "/api/debug-file",
    ];
    for (const path of [...paths, folder.file("secret.txt")])
      expect((await send(path, bearer)).status, path).toBe(404);
    expect((await send("/page.js")).status).toBe(200);
  });

  it("saves only annotations, and never over a change that the page has not seen", async () => {
    expect((await send("/api/notes", bearer, "{")).status).toBe(400);
    expect((await send("/api/notes", bearer, "null")).status).toBe(400);
    expect(await save("", "not toml")).toEqual({ status: 400, body: expect.stringContaining("not TOML") });
    expect((await save("", NOTES)).status).toBe(200);
    expect(await save("", NOTES.replace("sum", "other"))).toEqual({ status: 409, body: NOTES });
    expect(folder.read("sum.bin.defib.toml")).toBe(NOTES);
  });

  it("tells a mistake in one line, and does not start", () => {
    writeFileSync(folder.file("bad.toml"), 'version = 1\n[[functions]]\nat = "nowhere"\n');
    const sum = [folder.file("sum.bin"), ...RAW];
    const mistakes: [string[], RegExp][] = [
      [[folder.file("secret.txt")], /secret\.txt: .*text/],
      [[folder.file("missing")], /cannot read .*no such file/],
      [[...sum, "--port", url.port], /port \d+: it is in use/],
      [[...sum, "--port", "70000"], /from 0 to 65535/],
      [[...sum, "--annotations", folder.file("bad.toml")], /bad\.toml:3: nothing is named "nowhere"/],
      [[...sum, "--option", "defaultConvention=pascal"], /no convention "pascal"/],
      [RAW, /--language-id needs a file/],
    ];
    for (const [args, message] of mistakes) {
      const { status, stdout, stderr } = defib("xray", "--no-open", ...args);
      expect({ status, stdout, lines: stderr.trimEnd().split("\n") }).toEqual({
        status: 2,
        stdout: "",
        lines: [expect.stringMatching(message)],
      });
    }
  });
});
