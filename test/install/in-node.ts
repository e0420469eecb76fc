/** A user's program, which scripts/check-install.mjs compiles against an installed package and runs. */
import { DefibError, type FunctionInfo } from "defib";
import { align } from "defib/align";
import { decompileInParallel } from "defib/batch";
import { evaluate } from "defib/eval";
import { verify } from "defib/verify";

const bytes = Uint8Array.of(0x8d, 0x04, 0x37, 0xc3);
const settings = { languageId: "x86:LE:64:default", baseAddress: 0x1000 };
for await (const result of decompileInParallel(bytes, settings)) {
  if (result.error !== null) throw new Error(result.error.message);
  const info: FunctionInfo = result.functionInfo;
  console.log(info.name, result.cCode, [DefibError.name, align.name, evaluate.name, verify.name]);
}

// @ts-expect-error: the types are there, and know the options.
decompileInParallel(bytes, { options: { integerFormat: "roman" } });
