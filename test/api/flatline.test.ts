/** What flatline's guides show, done with defib. */
import { describe, expect, it } from "vitest";
import {
  ConfigurationError,
  DecompileFailedError,
  DecompilerSession,
  DefibError,
  decompileFunction,
  InternalError,
  InvalidAddressError,
  InvalidArgumentError,
  listLanguageCompilers,
  UnsupportedTargetError,
} from "../../src/index.js";
import { decompiled, request, SUM } from "./requests.js";

const PADDED_SUM = SUM + "90".repeat(16);
const RETURN_ONE = "554889e5b8010000005dc3";

describe("getting started", () => {
  it("decompiles a sum", () => {
    const { cCode } = decompiled(PADDED_SUM, { compilerSpec: "gcc" });
    expect(cCode.replace(/\s+/g, " ").trim()).toBe(
      "int FUN_00001000(int param_1, int param_2) { return param_1 + param_2; }",
    );
  });

  it("describes the function", () => {
    const { functionInfo, warnings } = decompiled(PADDED_SUM);
    expect(functionInfo).toMatchObject({
      name: "FUN_00001000",
      entryAddress: 0x1000n,
      size: 4,
      isComplete: true,
    });
    expect(functionInfo.prototype).toMatchObject({
      callingConvention: expect.stringMatching(/^__\w+$/),
      returnType: { name: "int", size: 4, metatype: "int" },
      parameters: [
        { index: 0, name: "param_1", type: { name: "int" }, storage: { space: "register", size: 4 } },
        { index: 1, name: "param_2", type: { name: "int" } },
      ],
    });
    expect(functionInfo.localVariables).toEqual([]);
    expect(warnings).toEqual([]);
  });

  it.each([
    ["x86:LE:64:default", "b82a000000c3"],
    ["x86:LE:32:default", "b82a000000c3"],
    ["AARCH64:LE:64:v8A", "40058052c0035fd6"],
    ["RISCV:LE:64:RV64I", "1305a00267800000"],
    ["MIPS:LE:32:default", "0800e0032a000224"],
    ["MIPS:BE:32:default", "03e000082402002a"],
  ])("takes %s with its default compiler", (languageId, code) => {
    const { cCode, metadata } = decompiled(code, { languageId, compilerSpec: null, runtimeDataDir: null });
    expect(cCode).toMatch(/return (42|0x2a|'\*');/);
    expect(metadata.languageId).toBe(languageId);
  });

  it("selects the convention by compiler", () => {
    const registersOf = (code: string, compilerSpec: string) =>
      decompiled(code, { compilerSpec }).functionInfo.prototype.parameters.map(({ storage }) =>
        storage?.register?.slice(-2).toLowerCase(),
      );
    expect(registersOf(SUM, "gcc")).toEqual(["di", "si"]);
    expect(registersOf("8d0411c3", "windows")).toEqual(["cx", "dx"]);
  });

  it("warns when the budget runs out", () => {
    const { functionInfo, warnings } = decompiled(RETURN_ONE, { analysisBudget: { maxInstructions: 2 } });
    expect(functionInfo.isComplete).toBe(false);
    expect(warnings).toContainEqual({
      phase: "analyze",
      code: expect.any(String),
      message: expect.any(String),
    });
  });

  it("takes a size hint", () => {
    const callThenMore = "50 e8fa0f0000 b807000000 59 c3";
    expect(decompiled(callThenMore).cCode).toContain("return 7");
    expect(decompiled(callThenMore, { functionSizeHint: 6 }).cCode).not.toContain("return 7");
  });
});

describe("sessions", () => {
  it("closes at the end of its block, and its results stay", () => {
    const outside = new DecompilerSession();
    const inBlock = () => {
      using session = outside;
      return session.decompileFunction(request(RETURN_ONE));
    };
    expect(inBlock().cCode).toContain("return 1;");
    expect(outside.isClosed).toBe(true);
  });

  it("serves many calls", () => {
    using session = new DecompilerSession();
    const functions = [
      [0x1000, "554889e5b82a0000005dc3", /return (42|0x2a);/],
      [0x2000, "554889e531c05dc3", /return 0;/],
      [0x3000, "554889e5b8000000005dc3", /return 0;/],
    ] as const;
    for (const [address, code, expected] of functions) {
      const result = session.decompileFunction(
        request(code, { baseAddress: address, functionAddress: address }),
      );
      expect(result.cCode).toMatch(expected);
      expect(result.functionInfo?.name).toBe(`FUN_0000${address.toString(16)}`);
    }
  });

  it("serves several processors, and lists them", () => {
    using session = new DecompilerSession();
    const first = session.decompileFunction(request(SUM));
    expect(
      session.decompileFunction(request("0000010bc0035fd6", { languageId: "AARCH64:LE:64:v8A" })).cCode,
    ).toContain(" + ");
    expect(session.decompileFunction(request(SUM))).toEqual(first);
    expect(session.listLanguageCompilers()).toContainEqual({
      languageId: "x86:LE:64:default",
      compilerSpec: "gcc",
    });
  });

  it("may be closed twice, and then refuses work", () => {
    const session = new DecompilerSession();
    expect(session.isClosed).toBe(false);
    session.close();
    session.close();
    expect(session.isClosed).toBe(true);
    expect(() => session.decompileFunction(request(SUM))).toThrow(InvalidArgumentError);
    expect(() => session.listLanguageCompilers()).toThrow(InvalidArgumentError);
  });
});

describe("errors", () => {
  it.each([
    [InvalidArgumentError, "invalid_argument"],
    [UnsupportedTargetError, "unsupported_target"],
    [InvalidAddressError, "invalid_address"],
    [DecompileFailedError, "decompile_failed"],
    [ConfigurationError, "configuration_error"],
    [InternalError, "internal_error"],
  ])("%o is a DefibError of the category %s", (ErrorClass, category) => {
    const error = new ErrorClass("why");
    expect(error).toBeInstanceOf(DefibError);
    expect(error).toMatchObject({ name: ErrorClass.name, category, message: "why" });
  });

  it("refuses an empty image", () => {
    expect(() => decompiled("")).toThrow(new InvalidArgumentError("memoryImage must not be empty"));
  });

  it("refuses a target that is not listed", () => {
    const languageId = "x86:LE:64:defualt";
    expect(listLanguageCompilers().map((pair) => pair.languageId)).not.toContain(languageId);
    expect(() => decompiled(SUM, { languageId })).toThrow(UnsupportedTargetError);
    expect(() => decompiled(SUM, { languageId })).toThrow("x86:LE:64:default");
    expect(() => decompiled(SUM, { compilerSpec: "gnu" })).toThrow(UnsupportedTargetError);
  });

  it.each([0x9000, 0x1005, 0xfff])("refuses a function at %d, outside the image", (functionAddress) => {
    expect(() => decompiled("554889e5c3", { functionAddress })).toThrow(InvalidAddressError);
  });

  it("refuses a runtime data folder that is missing", () => {
    expect(() => new DecompilerSession({ runtimeDataDir: "/bad/path" })).toThrow(ConfigurationError);
  });

  it("puts the failure of one function into its result", () => {
    expect(decompileFunction(request("0606"))).toMatchObject({
      cCode: null,
      functionInfo: null,
      error: { category: "decompile_failed", message: expect.stringContaining("0x1000"), retryable: false },
    });
  });
});
