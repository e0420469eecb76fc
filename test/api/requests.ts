/** Small requests for the tests of the library. */
import { type DecompileRequest, type DecompileResult, decompileFunction } from "../../src/index.js";

/** `lea eax, [rdi+rsi]; ret` */
export const SUM = "8d0437c3";

export function request(code: string, more: Partial<DecompileRequest> = {}): DecompileRequest {
  return {
    memoryImage: Buffer.from(code.replaceAll(" ", ""), "hex"),
    baseAddress: 0x1000,
    functionAddress: 0x1000,
    languageId: "x86:LE:64:default",
    ...more,
  };
}

export function succeeded(result: DecompileResult) {
  if (result.error !== null) throw new Error(result.error.message);
  return result;
}

export function decompiled(code: string, more?: Partial<DecompileRequest>) {
  return succeeded(decompileFunction(request(code, more)));
}
