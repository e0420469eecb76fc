/** A user's page, which scripts/check-install.mjs bundles against an installed package and opens in Chromium. */
import { decompileFunction } from "defib";

const result = decompileFunction({
  memoryImage: Uint8Array.of(0x8d, 0x04, 0x37, 0xc3),
  baseAddress: 0x1000,
  functionAddress: 0x1000,
  languageId: "x86:LE:64:default",
});
document.body.textContent = result.cCode;
