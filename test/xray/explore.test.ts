/** One visit to each of two programs, through everything that the viewer does. */
import { readFileSync } from "node:fs";
import { afterAll, afterEach, beforeAll, beforeEach, expect, it } from "vitest";
import { OPTION_ROWS } from "../../src/decompiler/options.js";
import { MAIN } from "../cli/defib.js";
import { describeWith } from "../support/toolchain.js";
import {
  AARCH64_GCC,
  CHROMIUM,
  eventually,
  FUNCTION_ALONE,
  SAMPLE,
  useBrowser,
  useFolder,
  type Viewer,
} from "./viewer.js";

const PROGRAMS = [
  { title: "ls", compiler: null, call: "call" },
  { title: "a stripped program for AArch64", compiler: AARCH64_GCC, call: "bl" },
];

for (const { title, compiler, call } of PROGRAMS) {
  describeWith(compiler ? [CHROMIUM, compiler] : [CHROMIUM], `X-Ray on ${title}`, () => {
    const folder = useFolder();
    const open = useBrowser();
    const binary = compiler ? folder.file("sample") : "/usr/bin/ls";
    let viewer: Viewer;
    let origin: string;
    let mainText: string;
    /** The function that prints "Try ...". It is far smaller than the main of ls. */
    let small: string;

    const decompiled = (name: string, ...flags: string[]) =>
      folder.run(
        process.execPath,
        MAIN,
        "decompile",
        binary,
        "--function",
        name,
        ...FUNCTION_ALONE,
        ...flags,
      );
    const litText = (pane: string) => viewer.pane(pane).locator(".line.lit").allInnerTexts();

    beforeAll(async () => {
      if (compiler) folder.run(compiler.probe[0], "-O1", "-s", SAMPLE, "-o", binary);
      const { url } = await folder.serve(binary, "--annotations", "notes.toml");
      origin = url.origin;
      viewer = await open(url);
      await viewer.settled();
      mainText = await viewer.c();
      await viewer.press("Shift+F12");
      await viewer.page.getByLabel("Search strings").fill("try");
      await viewer.press("Enter");
      small = await viewer.pane("references").locator(".owner").first().innerText();
    });
    beforeEach(async () => {
      // A test that failed may have left one open, which must not fail the rest.
      if (await viewer.page.locator("dialog").isVisible()) await viewer.press("Escape");
      await viewer.show("Disassembly");
      await viewer.show("Inspector");
      await viewer.answer("g", "main");
    });
    afterEach(() => expect(viewer.faults.splice(0)).toEqual([]));
    afterAll(() => expect(new Set(viewer.requests.map((url) => url.origin))).toEqual(new Set([origin])));

    it("starts at main, with the C that the command line prints", () => {
      expect(mainText).toBe(decompiled("main"));
    });

    it("searches functions and strings, and leads from a string to its use", async () => {
      await viewer.press("Control+p");
      await viewer.page.keyboard.type("ENTRY");
      await eventually(() => viewer.pane("functions").locator(".name").allInnerTexts()).toEqual(["entry"]);
      await viewer.press("Enter");
      expect(await viewer.c()).toContain("__libc_start_main");

      await viewer.press("Shift+F12");
      await viewer.page.keyboard.type("try");
      await viewer.press("Enter");
      await viewer.pane("references").getByRole("option").first().click();
      await viewer.settled();
      expect(await viewer.functionName()).toBe(small);
      expect(await viewer.pane("c").innerText()).toContain('"Try ');
      expect(await viewer.pane("disassembly").innerText()).toContain('"Try ');
    });

    it("lights a selection in every pane, wherever it is made", async () => {
      await viewer.find("setlocale");
      expect(await litText("disassembly")).toEqual([
        expect.stringMatching(new RegExp(`${call} .*setlocale`)),
      ]);
      await viewer.show("Control flow");
      expect(await viewer.pane("flow").locator(".row.lit + text").allTextContents()).toEqual([
        expect.stringContaining("setlocale"),
      ]);
      await viewer.show("Passes");
      expect((await litText("passes")).join()).toContain("CALL");
      await viewer.show("Data flow");
      const node = viewer.pane("data").locator(".node.op.lit", { hasText: "CALL setlocale" });
      await node.click();
      expect(await viewer.pane("inspector").innerText()).toMatch(
        /Operation\s+CALL setlocale[\s\S]*Inputs \(3\)/,
      );
      await viewer.pane("inspector").getByRole("button", { name: "6:4" }).click();
      expect(await viewer.pane("inspector").innerText()).toMatch(
        /a constant, 4 bytes[\s\S]*Used by[\s\S]*setlocale/,
      );

      await viewer.answer("g", "main");
      expect(await litText("c")).toEqual([]);
      await viewer.show("Disassembly");
      await viewer.pane("disassembly").locator(".code").focus();
      await viewer.press("Control+f");
      await viewer.page.keyboard.type("setlocale");
      await viewer.press("Escape");
      expect(await litText("c")).toEqual([expect.stringContaining('setlocale(LC_ALL, "")')]);
    });

    it("follows a call, and goes back and forward", async () => {
      await viewer.find("FUN_");
      const callee = await viewer.pane("c").locator(".cursor").innerText();
      await eventually(() => viewer.place().at).toBeDefined();
      await viewer.press("Enter");
      expect(await viewer.functionName()).toBe(callee);
      expect(BigInt(viewer.place().fn)).toBe(BigInt(callee.replace("FUN_", "0x")));
      await viewer.press("x");
      expect(await viewer.pane("references").locator(".owner").allInnerTexts()).toContain("main");
      await viewer.press("Escape", "Escape");
      await eventually(() => viewer.functionName()).toBe("main");
      expect((await litText("c")).join()).toContain(callee);
      await viewer.press("Alt+ArrowRight");
      await eventually(() => viewer.functionName()).toBe(callee);
      await viewer.page.goBack();
      await eventually(() => viewer.functionName()).toBe("main");
    });

    it("goes to an address, and says when there is no such place", async () => {
      const address = await viewer.pane("disassembly").locator(".gutter").nth(5).innerText();
      await viewer.answer("g", small);
      await viewer.answer("g", address);
      expect(await viewer.functionName()).toBe("main");
      expect(await litText("disassembly")).toEqual([expect.stringMatching(new RegExp(`^${address}`))]);
      expect(viewer.place().at).toBe(`0x${address}`);
      expect(await viewer.refusal("g", "0x7000000")).toContain("lies outside the image");
      expect(await viewer.refusal("g", "setlocal")).toContain('did you mean "setlocale"');
    });

    it("finds text, and every use of a variable", async () => {
      const uses = mainText.match(/\bargc\b/g) ?? [];
      await viewer.find("argc");
      expect(await viewer.pane("inspector").innerText()).toContain(`Uses (${uses.length})`);
      const cursorLine = () => viewer.pane("c").locator(".line[aria-selected=true]").textContent();
      const lines = mainText.split("\n").filter((line) => /\bargc\b/.test(line));
      expect(await cursorLine()).toBe(lines[0]);
      await viewer.press("Alt+ArrowDown");
      expect(await cursorLine()).toBe(lines[1]);
      expect(await viewer.pane("c").locator(".same").allInnerTexts()).toContain("argc");
      await viewer.press("Control+f");
      expect(await viewer.pane("c").locator("output").innerText()).toBe(`2 of ${uses.length}`);
      await viewer.press("Shift+Enter");
      expect(await cursorLine()).toBe(lines[0]);
      await viewer.press("Escape");
    });

    it("pans, zooms and exports a graph", async () => {
      await viewer.press("Space");
      const lens = viewer.pane("flow").locator(".graph > svg > g");
      const transform = async () =>
        (await lens.getAttribute("transform"))?.match(/-?[\d.]+/g)?.map(Number) ?? [];
      const [x, y, scale] = await transform();
      await viewer.page.mouse.move(1100, 300);
      await viewer.page.mouse.down();
      await viewer.page.mouse.move(1140, 330);
      await viewer.page.mouse.up();
      expect(await transform()).toEqual([expect.closeTo(x + 40), expect.closeTo(y + 30), scale]);
      await viewer.page.mouse.wheel(0, -200);
      await eventually(async () => (await transform())[2]).toBeGreaterThan(scale);

      const { name, text } = await viewer.download("Export as SVG");
      expect(name).toBe("main.control-flow.svg");
      const parsed = await viewer.page.evaluate((svg) => {
        const root = new DOMParser().parseFromString(svg, "image/svg+xml").documentElement;
        return {
          tag: root.tagName,
          text: root.textContent,
          edges: root.querySelectorAll("path[stroke^=rgb]").length,
        };
      }, text);
      const edges = await viewer.pane("flow").locator(".edge").count();
      expect(parsed).toEqual({ tag: "svg", text: expect.stringContaining("setlocale"), edges });

      await viewer.page.getByLabel("Contents of blocks").selectOption("P-code");
      await eventually(() => viewer.pane("flow").textContent()).toContain("CALL setlocale");
      await viewer.page.getByLabel("Contents of blocks").selectOption("Instructions");
    });

    it("draws of an oversized graph the neighbourhood of the selection", async () => {
      await viewer.answer("g", compiler ? small : "main");
      await viewer.show("Data flow");
      const nodes = viewer.pane("data").locator(".node");
      expect(await viewer.pane("data").locator("output").innerText()).toMatch(/^\d+ of [\d,]+ nodes$/);
      const wanted = compiler ? "puts" : "raise";
      expect(await nodes.allTextContents()).not.toContain(`CALL ${wanted}`);
      await viewer.find(wanted);
      expect(await nodes.and(viewer.page.locator(".lit")).allTextContents()).toContain(`CALL ${wanted}`);
      const before = await nodes.count();
      await viewer.click("More");
      await viewer.click("Fit");
      expect(await nodes.count()).toBeGreaterThan(before);
    });

    it("steps through the passes", async () => {
      await viewer.answer("g", small);
      await viewer.show("Passes");
      const passes = viewer.page.getByLabel("Pass", { exact: true });
      const names = await passes.locator("option").allTextContents();
      expect(names[0]).toBe("1. lift");
      const lifted = await viewer.pane("passes").locator(".code").innerText();
      await viewer.click("Next pass");
      expect(await passes.inputValue()).toBe(names[1]);
      await passes.selectOption(names.find((name) => name.endsWith(" simplify")) ?? "");
      await viewer.settled();
      expect(await viewer.pane("passes").locator(".code").innerText()).not.toBe(lifted);
      await viewer.click("Next change");
      expect(await viewer.pane("passes").locator(".line[aria-selected=true]").getAttribute("class")).toMatch(
        /added|changed/,
      );
    });

    it("shows a second structuring algorithm beside the first", async () => {
      await viewer.answer("g", small);
      await viewer.show("Structuring");
      await viewer.page.getByLabel("Algorithm of this pane").selectOption("dream");
      await viewer.settled();
      const expected = decompiled(small, "--structuring", "dream").trimEnd().split("\n");
      const shown = await viewer.pane("structuring").locator(".line").allTextContents();
      expect(shown.slice(0, 20)).toEqual(expected.slice(0, 20));
      expect(await viewer.pane("structuring").locator("output").last().innerText()).toBe(
        `${expected.length} lines, 0 gotos`,
      );
    });

    it("links pasted source to the output, and marks the rest", async () => {
      await viewer.show("Compare");
      const pasted = async (source: string) => {
        await viewer.page.getByRole("textbox", { name: "Source" }).fill(source);
        await viewer.click("Align");
      };
      await pasted("int main(void) { return 1 +; }");
      expect(await viewer.pane("compare").getByRole("alert").innerText()).toMatch(/:1:\d+: syntax error/);
      await viewer.click("Edit");
      const original = compiler ? readFileSync(SAMPLE, "utf8") : mainText;
      await pasted(original.replace(/setlocale\(\w+, ""\);/, 'setlocale(LC_ALL, "");\nputchar(33);'));
      await viewer.find("setlocale");
      const linked = (pane: string) => viewer.pane(pane).locator("mark.linked").allTextContents();
      expect((await linked("compare")).join("")).toBe('setlocale(LC_ALL, "")');
      const unaligned = await viewer.pane("compare").locator(".code mark.unaligned").allTextContents();
      expect(unaligned.join("")).toContain("putchar(33)");

      await viewer.pane("compare").getByText("putchar").click();
      expect(await linked("c")).toEqual([]);
      await viewer.pane("compare").getByText("setlocale").first().click();
      expect((await linked("c")).join("")).toBe('setlocale(LC_ALL, "")');
      await viewer.show("Disassembly");
      expect(await viewer.pane("c").locator("mark").count()).toBe(0);
    });

    it("has a control for every option, and obeys them", async () => {
      await viewer.answer("g", small);
      const style = (selector: string, property: string) =>
        viewer.page
          .locator(selector)
          .first()
          .evaluate((node, name) => getComputedStyle(node).getPropertyValue(name), property);
      const control = (name: string) => viewer.page.locator(`#option-${name}`);
      await viewer.click("Options");
      for (const name of OPTION_ROWS.keys()) expect(await control(name).count(), name).toBe(1);
      expect(await style("body", "background-color")).toBe("rgb(255, 255, 255)");
      await control("theme").selectOption("dark");
      await viewer.page.getByLabel("keyword", { exact: true }).fill("#ff0080");
      await control("font").fill("DejaVu Serif");
      await control("lineNumbers").check();
      await control("integerFormat").selectOption("hex");
      await control("indentWidth").fill("many");
      await viewer.press("Enter");
      expect(await viewer.page.locator("dialog [role=alert]").innerText()).toContain(
        "an integer from 0 to 100",
      );
      await control("indentWidth").fill("5");
      await viewer.press("Enter", "Escape");
      expect(await style("body", "background-color")).toBe("rgb(22, 25, 31)");
      expect(await style(".code .keyword", "color")).toBe("rgb(255, 0, 128)");
      expect(await style(".code", "font-family")).toMatch(/^"DejaVu Serif"/);
      expect(await viewer.pane("c").locator(".gutter").first().innerText()).toBe("1");
      expect(await viewer.c()).toBe(
        decompiled(small, "--option", "integerFormat=hex", "--option", "indentWidth=5"),
      );
      await viewer.click("Options");
      await viewer.click("Reset all");
      await viewer.press("Escape");
      expect(await style("body", "background-color")).toBe("rgb(255, 255, 255)");
    });

    it("renames, retypes and comments as the command line then does, and undoes it all", async () => {
      await viewer.answer("g", small);
      const before = await viewer.c();
      const asSaved = async () => {
        await viewer.page.getByText("Saved in").waitFor();
        return decompiled(small, "--annotations", "notes.toml");
      };
      await viewer.answer("n", "complain");
      await viewer.pane("c").locator(".variable").first().click();
      await viewer.answer("l", "first");
      await viewer.answer("l", "second");
      expect(await viewer.refusal("n", "complain")).toContain("means something else");
      expect(await viewer.refusal("n", "two words")).toContain("identifier");
      expect(await viewer.refusal("y", "no_such_type *")).toContain("no_such_type");
      await viewer.find('"Try ');
      await viewer.answer(";", "The user is told here.");
      const reworded = await viewer.c();
      expect(reworded).toMatch(/ complain\([\s\S]*\bsecond\b/);
      expect(reworded).toMatch(/The user is told here\. \*\/\n.*"Try /);
      expect(reworded).toBe(await asSaved());

      await viewer.answer("Shift+F1", "struct request { int code; };");
      await viewer.answer("g", "complain");
      await viewer.answer("f", "long complain(struct request *request)");
      await viewer.pane("c").locator(".parameter").first().click();
      await viewer.answer("y", "const char *");
      const retyped = await viewer.c();
      expect(retyped).toContain("long complain(const char *request)");
      expect(retyped).toBe(await asSaved());

      await viewer.press(...Array(7).fill("Control+z"));
      expect(await viewer.c()).toBe(before);
      await viewer.press("Control+Shift+z");
      expect(await viewer.functionName()).toBe("complain");
    });

    it("keeps the place and the edits through a reload", async () => {
      await viewer.answer("g", small);
      await viewer.answer("n", "reloaded");
      await viewer.find('"Try ');
      await viewer.show("Control flow");
      await eventually(() => viewer.place().view).toBe("flow");
      await viewer.page.reload();
      await viewer.settled();
      expect(await viewer.functionName()).toBe("reloaded");
      expect((await litText("c")).join()).toContain('"Try ');
      expect(await viewer.pane("flow").locator(".node.lit").count()).toBe(1);
    });
  });
}
