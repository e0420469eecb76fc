/** The page with unusual files, large programs, and a server that goes away or was never there. */
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";
import { afterEach, beforeAll, expect, it, onTestFinished } from "vitest";
import { BUILD, MAIN } from "../cli/defib.js";
import { command, describeWith, GCC } from "../support/toolchain.js";
import { PYPCODE, pypcodeLocation } from "../targets/sleigh/pypcode.js";
import {
  CHROMIUM,
  eventually,
  FUNCTION_ALONE,
  RAW,
  SAMPLE,
  SUM,
  useBrowser,
  useFolder,
  type Viewer,
} from "./viewer.js";

const OBJCOPY = command("objcopy", "binutils");
const TYPES = { ".js": "text/javascript", ".css": "text/css", ".html": "text/html" };

describeWith([CHROMIUM, GCC, OBJCOPY, PYPCODE], "the page of X-Ray", () => {
  const folder = useFolder();
  const openPage = useBrowser();
  let viewer: Viewer;
  const open = async (...args: Parameters<typeof openPage>) => {
    viewer = await openPage(...args);
    return viewer.page;
  };
  const serveAndOpen = async (...args: string[]) => {
    const server = await folder.serve(...args);
    await open(server.url);
    await viewer.settled();
    return server;
  };

  beforeAll(() => {
    writeFileSync(folder.file("sum.bin"), SUM);
    folder.run("gcc", "-O0", SAMPLE, "-o", "sample");
  });
  afterEach(async () => {
    await viewer.page.context().close();
    expect(viewer.faults).toEqual([]);
  });

  it("works as a static site, on a dropped file that stays in the browser", async () => {
    const host = createServer(({ url = "" }, response) => {
      const name = url.replace(/^\/tools\/|\?.*/g, "") || "index.html";
      response
        .setHeader("Content-Type", TYPES[extname(name)])
        .end(readFileSync(join(BUILD, "xray", "site", name)));
    }).listen(0, "127.0.0.1");
    onTestFinished(() => void host.close());
    await once(host, "listening");
    const page = await open(`http://127.0.0.1:${(host.address() as AddressInfo).port}/tools/`);
    const drop = async (name: string, bytes: Buffer) => {
      await page.getByText("Drop a program here").or(viewer.pane("c")).waitFor();
      await page.evaluate(
        ([fileName, numbers]) => {
          const dataTransfer = new DataTransfer();
          dataTransfer.items.add(new File([Uint8Array.from(numbers)], fileName));
          document.body.dispatchEvent(
            new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }),
          );
        },
        [name, [...bytes]] as const,
      );
    };
    await drop("letter.txt", Buffer.from("Dear reader,\nthis is no program.\n"));
    expect(await page.getByRole("alert").innerText()).toMatch(/^letter\.txt: .*text/);

    await page.getByLabel("Program").setInputFiles(folder.file("sum.bin"));
    await page.getByText("sum.bin:").waitFor();
    await viewer.click("Read as code");
    await viewer.answer("n", "sum");
    await page.reload();
    await viewer.settled();
    expect(await viewer.c()).toMatch(/ sum\(.*\n.*return param_\d \+ param_\d;/);
    expect(await viewer.download("Download the annotations")).toEqual({
      name: "sum.bin.defib.toml",
      text: 'version = 1\n\n[[functions]]\nat = 0x1000\nname = "sum"\n',
    });

    await drop("sample", readFileSync(folder.file("sample")));
    await eventually(() => page.title().catch(() => "")).toBe("main · sample · X-Ray");
    const fetched = viewer.requests.filter(({ protocol }) => protocol !== "blob:");
    expect(fetched.filter(({ pathname }) => !/^\/tools\/([\w-]+\.(js|css))?$/.test(pathname))).toEqual([]);
  });

  it("loses no edit when the server is killed", async () => {
    const args = ["sum.bin", ...RAW, "--annotations", "killed.toml"];
    const first = await serveAndOpen(...args);
    await viewer.answer("n", "before");
    await viewer.page.getByText("Saved in").waitFor();
    await first.kill();
    expect(folder.read("killed.toml")).toContain('"before"');
    await viewer.answer("n", "after");
    expect(await viewer.c()).toContain(" after(");
    expect(await viewer.page.getByRole("alert").innerText()).toContain("the server does not answer");

    const second = await folder.serve(...args, "--port", first.url.port);
    await viewer.page.goto(second.url.href);
    await eventually(() => folder.read("killed.toml")).toContain('"after"');
    await viewer.settled();
    expect(await viewer.functionName()).toBe("after");
  });

  it("changes the entries of a file that a person wrote, and asks before overwriting another's change", async () => {
    const written = [
      'version = 1\n\n# Reads one file.\n[[functions]]\nat = "load"\nname = "read_list"\n',
      '[[comments]]\nat = "read_list+4"\ntext = "early"\n',
    ].join("\n");
    writeFileSync(folder.file("own.toml"), written);
    await serveAndOpen("sample", "--annotations", "own.toml");
    await viewer.answer("g", "read_list");
    await viewer.answer("n", "scan");
    await eventually(() => folder.read("own.toml")).toContain(
      '# Reads one file.\n[[functions]]\nat = "load"\nname = "scan"',
    );
    expect(await viewer.c()).toContain("early");

    writeFileSync(folder.file("own.toml"), written);
    await viewer.answer("n", "mine");
    await viewer.page.getByText("changed elsewhere").waitFor();
    expect(folder.read("own.toml")).toBe(written);
    await viewer.click("Use the file");
    expect(await viewer.functionName()).toBe("read_list");
    await viewer.press("Control+z");
    await eventually(() => folder.read("own.toml")).toContain('"mine"');
  });

  it("edits globals, callees and variables in the frame, and finds pointers in data", async () => {
    await serveAndOpen("sample");
    await viewer.answer("g", "load");
    await viewer.press("x");
    expect(await viewer.pane("references").locator(".owner").allInnerTexts()).toEqual(["main", "handlers"]);
    await viewer.find("verbosity");
    await viewer.answer("n", "level");
    await viewer.answer("y", "unsigned int");
    await viewer.find("checksum");
    await viewer.answer("y", "short hash(const char *text, int length)");
    await viewer.find("local_");
    await viewer.answer("n", "line");
    await viewer.answer("y", "unsigned char [64]");
    await viewer.answer("n", "buffer");
    await viewer.find("file");
    await viewer.answer("y", "void *");
    const text = await viewer.c();
    for (const piece of ["level", "hash(", "buffer[64]", "void *file"]) expect(text).toContain(piece);
    await viewer.page.getByText("Saved in").waitFor();
    const args = ["decompile", "sample", "--function", "load", "--annotations", "sample.defib.toml"];
    expect(text).toBe(folder.run(process.execPath, MAIN, ...args, ...FUNCTION_ALONE));
  });

  it("shows HTML in symbols, strings, comments and file names as text", async () => {
    const html = "<img src=x onerror=alert(1)><b>bold";
    const source = `int puts(const char *); int show(void) { return puts("${html}</text>") + 1; }`;
    writeFileSync(folder.file("html.c"), source);
    folder.run("gcc", "-O1", "-c", "html.c");
    folder.run(
      "objcopy",
      `--redefine-sym=show=_Z${html.length}${html}v`,
      "--redefine-sym=puts=<i>puts",
      "html.o",
      "<u>.o",
    );
    await serveAndOpen("<u>.o");
    await viewer.find("onerror=alert(1)><b>bold</text>");
    await viewer.answer(";", `${html} */ <script>`);
    const panes = {
      Strings: "strings",
      Disassembly: "disassembly",
      "Control flow": "flow",
      "Data flow": "data",
    };
    for (const [tab, pane] of Object.entries(panes)) {
      await viewer.show(tab);
      expect(await viewer.pane(pane).textContent(), tab).toContain("<img src=x");
      expect(await viewer.page.locator("body :is(img, b, i, u, script)").count(), tab).toBe(0);
    }
    expect(await viewer.pane("c").innerText()).toContain(`/* ${html}`);
    expect(await viewer.page.locator("h1").innerText()).toBe("<u>.o");
    expect((await viewer.download("Export as SVG")).text).toContain("&lt;img src=x");
  });

  it("reads a processor that needs Ghidra's files", async () => {
    writeFileSync(folder.file("arm.bin"), Buffer.from("010080e01eff2fe1", "hex"));
    const flags = ["--language-id", "ARM:LE:32:v8", "--base-address", "0x8000"];
    await serveAndOpen(
      "arm.bin",
      ...flags,
      "--runtime-data-dir",
      pypcodeLocation(),
      "--option",
      "indentWidth=7",
    );
    expect(await viewer.c()).toMatch(/\n {7}return param_\d \+ param_\d;/);
  });

  it("draws only the rows in sight of 100,000 functions and strings", async () => {
    const each = (index: number) =>
      `.text\n.type f${index}, @function\nf${index}: ret\n.size f${index}, 1\n.data\n.asciz "text ${index}"\n`;
    writeFileSync(folder.file("many.s"), Array.from({ length: 100_000 }, (_, index) => each(index)).join(""));
    folder.run("gcc", "-c", "many.s");
    await serveAndOpen("many.o");
    for (const [tab, last] of [
      ["Functions", "f99999"],
      ["Strings", "text 99999"],
    ]) {
      await viewer.show(tab);
      const pane = viewer.pane(tab.toLowerCase());
      expect(await pane.locator("output").innerText()).toBe("100,000");
      await pane.getByRole("listbox").evaluate((list) => list.scrollTo(0, list.scrollHeight));
      await eventually(() => pane.locator(".name").last().innerText()).toBe(last);
      expect(await pane.getByRole("option").count()).toBeLessThan(100);
      await pane.getByRole("searchbox").fill(last.replace("99999", "54321"));
      await eventually(() => pane.getByRole("option").count()).toBe(1);
    }
  });

  it("shows a draft of bash while the analysis runs, which can be cancelled", async () => {
    const page = await open((await folder.serve("/usr/bin/bash")).url);
    await page.getByText("Its callees are being analysed").waitFor();
    expect(await viewer.pane("c").locator(".line").first().innerText()).toMatch(/^int main\(/);
    await page.getByRole("button", { name: "Cancel decompiling" }).click();
    await page.getByText("Cancelled. This is a draft").waitFor();
    await viewer.find("argc");
    await viewer.press("n");
    expect(await page.locator(".notice").innerText()).toContain("once the function is fully decompiled");
    await viewer.answer("g", "all_digits");
    expect(await viewer.functionName()).toBe("all_digits");
    expect(await page.locator(".banner").count()).toBe(0);
  });

  it("keeps the instructions of a function that fails", async () => {
    await serveAndOpen("sample", "--option", "maxPayloadMegabytes=0.001");
    expect(await viewer.pane("c").getByRole("alert").innerText()).toContain("payload limit");
    await viewer.show("Control flow");
    expect(await viewer.pane("flow").textContent()).toContain("setlocale");
  });

  it("shows one area at a time in a narrow window, in the system's theme", async () => {
    const { url } = await folder.serve("sample", "--annotations", "narrow.toml");
    const page = await open(url, { viewport: { width: 390, height: 780 }, colorScheme: "dark" });
    await viewer.settled();
    const visible = () =>
      page.locator("[data-pane]:visible").evaluateAll((all) => all.map((pane) => pane.dataset.pane));
    await viewer.click("Program");
    expect(await visible()).toEqual(["functions"]);
    await page.getByRole("option", { name: /^checksum/ }).click();
    await eventually(() => viewer.functionName()).toBe("checksum");
    expect(await visible()).toEqual(["c"]);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(390);
    expect(await page.evaluate(() => getComputedStyle(document.body).backgroundColor)).toBe(
      "rgb(22, 25, 31)",
    );
  });
});
