import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import {
  type DecompileRequest,
  decompileFunction,
  getVersionInfo,
  InvalidArgumentError,
} from "../../src/index.js";
import { decompiled, request, SUM } from "./requests.js";

describe("a request", () => {
  it.each([
    [{ memoryImage: "c3" }, /memoryImage must be a Uint8Array/],
    [{ baseAddress: -1 }, /baseAddress must be/],
    [{ baseAddress: 2 ** 60 }, /pass a bigint/],
    [{ functionAddress: 1.5 }, /functionAddress must be/],
    [{ languageId: undefined }, /languageId is missing/],
    [{ analysisBudget: { maxInstructions: 0 } }, /positive integer/],
    [{ analysisBudget: { maxInstructions: true } }, /positive integer/],
    [{ enrich: true }, /unknown field "enrich".*enriched/],
    [{ options: { indentWith: 4 } }, /unknown option "indentWith".*indentWidth/],
    [{ options: { integerFormat: "octal" } }, /one of bestFit, hex, decimal/],
    [{ options: { defaultConvention: "__pascal" } }, /has no convention/],
  ])("with %o is refused", (fields, message) => {
    const attempt = () => decompileFunction({ ...request(SUM), ...fields } as DecompileRequest);
    expect(attempt).toThrow(InvalidArgumentError);
    expect(attempt).toThrow(message);
  });

  it("may lie at the top of the address space", () => {
    const address = 0xffffffff81000000n;
    const { functionInfo } = decompiled(SUM, { baseAddress: address, functionAddress: address });
    expect(functionInfo).toMatchObject({ name: "FUN_ffffffff81000000", entryAddress: address });
  });

  it("has its last instruction completed by padding, unless it is strict", () => {
    const cutShort = "31c0 c2";
    expect(decompiled(cutShort).warnings.map(({ code }) => code)).toContain("tail_padding");
    expect(decompiled(cutShort, { tailPadding: null }).functionInfo.diagnostics).toMatchObject({
      isComplete: false,
      hasBadData: true,
    });
  });
});

describe("a result", () => {
  it("is frozen, and goes through JSON and structured cloning", () => {
    const result = decompiled(SUM, { enriched: true });
    expect(Object.isFrozen(result.functionInfo.prototype.parameters[0].type)).toBe(true);
    expect(JSON.parse(JSON.stringify(result)).functionInfo.entryAddress).toBe("0x1000");
    expect(structuredClone(result)).toEqual(result);
  });

  it("names the version of the package", () => {
    const { version } = JSON.parse(readFileSync("package.json", "utf8"));
    expect(getVersionInfo().defibVersion).toBe(version);
    expect(decompiled(SUM).metadata.decompilerVersion).toBe(version);
  });

  it("has tokens that spell the C, and lead back to instructions", () => {
    const { cCode, tokens } = decompiled(SUM);
    const lines = cCode.split("\n");
    for (const { text, line, column } of tokens)
      expect(lines[line - 1].slice(column - 1, column - 1 + text.length)).toBe(text);
    expect(
      tokens
        .map(({ text }) => text)
        .join("")
        .replace(/\s/g, ""),
    ).toBe(cCode.replace(/\s/g, ""));
    expect(tokens.find(({ text }) => text === "+")?.addresses).toContain(0x1000n);
  });

  it("lists direct and computed calls", () => {
    const { callSites } = decompiled("53 4889fb e8f70f0000 ffd3 5b c3").functionInfo;
    expect(callSites).toMatchObject([
      { instructionAddress: 0x1004n, targetAddress: 0x2000n },
      { instructionAddress: 0x1009n, targetAddress: null },
    ]);
  });

  it("lists jump tables", () => {
    const table = "1910000000000000 1c10000000000000 2010000000000000";
    const code = `83ff02 7711 89ff ff24fd28100000 ${"90".repeat(8)} 31c0c3 89f0c3 8d0436c3 8d0416c3 90909090 ${table}`;
    expect(decompiled(code).functionInfo.jumpTables).toEqual([
      { switchAddress: 0x1007n, targetCount: 3, targetAddresses: [0x1019n, 0x101cn, 0x1020n] },
    ]);
  });

  it("is enriched on request, with links that hold both ways", () => {
    expect(decompiled(SUM).enriched).toBeNull();
    const { enriched } = decompiled(SUM, { enriched: true });
    if (enriched === null) throw new Error("it is not enriched");
    const { instructions, pcode } = enriched;
    expect(
      instructions.map(({ address, length, mnemonic }) => [address, length, mnemonic.toLowerCase()]),
    ).toEqual([
      [0x1000n, 3, "lea"],
      [0x1003n, 1, "ret"],
    ]);
    expect(pcode.pcodeOps.map(({ opcode }) => opcode)).toEqual(expect.arrayContaining(["INT_ADD", "RETURN"]));
    for (const { id, inputVarnodeIds, outputVarnodeId } of pcode.pcodeOps) {
      for (const input of inputVarnodeIds) expect(pcode.getVarnode(input).useOpIds).toContain(id);
      if (outputVarnodeId !== null) expect(pcode.getVarnode(outputVarnodeId).definingOpId).toBe(id);
    }
    expect(pcode.toGraph().nodes).toHaveLength(pcode.pcodeOps.length + pcode.varnodes.length);
    expect(() => pcode.getPcodeOp(99)).toThrow(InvalidArgumentError);
  });
});
