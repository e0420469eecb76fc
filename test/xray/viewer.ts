/** Starts `defib xray` and drives its page in Chromium. */
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { afterAll, beforeAll, expect } from "vitest";
import { MAIN } from "../cli/defib.js";
import { command } from "../support/toolchain.js";

export const CHROMIUM = command("chromium", "chromium");
export const AARCH64_GCC = command("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross");
/** The flags with which the command prints what the pane of C shows. */
export const FUNCTION_ALONE = ["--option", "printDeclarations=false"];
export const SAMPLE = resolve("test/xray/sample.c");
/** x86-64: `int f(int a, int b) { return a + b; }` */
export const SUM = Buffer.from("8d0437c3", "hex");
export const RAW = ["--language-id", "x86:LE:64:default", "--base-address", "0x1000"];

const PATIENCE = 100_000;

export function eventually<T>(read: () => T | Promise<T>) {
  return expect.poll(read, { timeout: PATIENCE, interval: 25 });
}

/** A folder, and the servers that run in it, for the tests of one suite. */
export function useFolder() {
  const path = mkdtempSync(join(tmpdir(), "defib-xray-"));
  const stops: (() => Promise<unknown>)[] = [];
  afterAll(async () => {
    await Promise.all(stops.map((stop) => stop()));
    rmSync(path, { recursive: true, force: true });
  });
  return {
    file: (name: string) => join(path, name),
    read: (name: string) => readFileSync(join(path, name), "utf8"),
    run: (program: string, ...args: string[]) => execFileSync(program, args, { cwd: path, encoding: "utf8" }),
    async serve(...args: string[]) {
      const port = args.includes("--port") ? [] : ["--port", "0"];
      const child = spawn(process.execPath, [MAIN, "xray", "--no-open", ...port, ...args], { cwd: path });
      const ended = once(child, "close");
      const kill = () => {
        child.kill("SIGKILL");
        return ended;
      };
      stops.push(kill);
      const failed = ended.then(() => Promise.reject(new Error(`the server ended: ${child.stderr.read()}`)));
      const [line] = await Promise.race([once(child.stdout, "data"), failed]);
      return { url: new URL(String(line).trim()), kill };
    },
  };
}

export function useBrowser() {
  let browser: Browser;
  beforeAll(async () => {
    const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
    browser = await chromium.launch({ executablePath });
  });
  afterAll(() => browser.close());
  return async (url: URL | string, options: BrowserContextOptions = {}) => {
    const permissions = ["clipboard-read", "clipboard-write"];
    const context = await browser.newContext({
      viewport: { width: 1440, height: 900 },
      permissions,
      ...options,
    });
    context.setDefaultTimeout(PATIENCE);
    const viewer = new Viewer(await context.newPage());
    await viewer.page.goto(String(url));
    return viewer;
  };
}

export class Viewer {
  /** Uncaught errors, and what the page's policy refused. */
  readonly faults: string[] = [];
  readonly requests: URL[] = [];

  constructor(readonly page: Page) {
    page.on("pageerror", (error) => this.faults.push(error.stack ?? error.message));
    page.on(
      "console",
      (message) => /Content Security/.test(message.text()) && this.faults.push(message.text()),
    );
    page.context().on("request", (request) => this.requests.push(new URL(request.url())));
  }

  pane(name: string) {
    return this.page.locator(`[data-pane="${name}"]`);
  }

  /** Waits until there is finished C, and no worker is busy. */
  async settled() {
    await this.page.waitForFunction(async () => {
      const isIdle = () =>
        document.querySelector('[data-pane="c"]') !== null &&
        !document.querySelector('.task, [aria-busy="true"]');
      for (let frame = 0; frame < 3; frame++) {
        do await new Promise(requestAnimationFrame);
        while (!isIdle());
      }
      return true;
    });
  }

  async press(...keys: string[]) {
    for (const key of keys) {
      await this.page.keyboard.press(key);
      await this.settled();
    }
  }

  async click(name: string) {
    await this.page.getByRole("button", { name, exact: true }).first().click();
    await this.settled();
  }

  async show(tab: string) {
    await this.page.getByRole("tab", { name: tab, exact: true }).first().click();
    await this.settled();
  }

  /** Opens a dialog by its key, and submits an answer. */
  async submit(key: string, text: string) {
    await this.page.keyboard.press(key);
    await this.page.locator("dialog textarea").fill(text);
    await this.page.keyboard.press("Control+Enter");
  }

  async answer(key: string, text: string) {
    await this.submit(key, text);
    await this.page.locator("dialog").waitFor({ state: "detached" });
    await this.settled();
  }

  /** The reason that a dialog gives for refusing an answer. */
  async refusal(key: string, text: string) {
    await this.submit(key, text);
    const reason = await this.page.locator("dialog [role=alert]").innerText();
    await this.press("Escape");
    return reason;
  }

  /** Puts the cursor of the C pane on the next place that has the text. */
  async find(text: string) {
    await this.pane("c").locator(".code").focus();
    await this.page.keyboard.press("Control+f");
    await this.page.getByLabel("Text to find").fill("");
    await this.page.getByLabel("Text to find").fill(text);
    await this.press("Escape");
  }

  /** All of it, where the pane draws only what is in sight. */
  async c() {
    await this.click("Copy the C");
    await this.pane("c").locator(".code").focus();
    return this.page.evaluate(() => navigator.clipboard.readText());
  }

  functionName() {
    return this.page.locator(".code-area .tabs .subject").innerText();
  }

  place() {
    return Object.fromEntries(new URLSearchParams(new URL(this.page.url()).hash.slice(1)));
  }

  async download(button: string) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), this.click(button)]);
    return { name: download.suggestedFilename(), text: readFileSync(await download.path(), "utf8") };
  }
}
