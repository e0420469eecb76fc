import { describe, expect, it } from "vitest";
import { parserFor } from "../../src/source/parser.js";
import { decodeText } from "../../src/support/text.js";

describe("parserFor", () => {
  it.each([
    ["c", "int f(void) { return 0; }"],
    ["python", "def f():\n  return 0\n"],
  ])("parses %s with one shared parser", async (language, text) => {
    const parser = await parserFor(language);
    expect(parser.parse(text).rootNode.firstChild.type).toBe("function_definition");
    expect(await parserFor(language)).toBe(parser);
  });
});

describe("decodeText", () => {
  const text = 'char *s = "café";\nint x;\n';
  const utf16 = (value) => Buffer.from(value, "utf16le");
  it.each([
    ["UTF-8", Buffer.from(text)],
    ["UTF-8 with a mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16LE with a mark", utf16(`\ufeff${text}`)],
    ["UTF-16BE with a mark", utf16(`\ufeff${text}`).swap16()],
    ["bare UTF-16LE", utf16(text)],
    ["bare UTF-16BE", utf16(text).swap16()],
    ["Latin-1", Buffer.from(text, "latin1")],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["CR", Buffer.from(text.replaceAll("\n", "\r"))],
  ])("reads %s", (_name, bytes) => {
    expect(decodeText(bytes)).toBe(text);
  });
});
