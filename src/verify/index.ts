/** `defib/verify`: checks C against machine code. */
export type { Counterexample, Verdict, Verification } from "./result-types.js";
export { type VerifyOptions, verify } from "./verify.js";
