/** defib's C for one function, as a unit that declares all else and so takes it from the binary. */

import { callSiteOf, type Signature } from "../../analysis/interface/signature.js";
import type { Engine } from "../../decompiler/engine.js";
import type { TypedFunction } from "../../decompiler/renderer.js";
import { DataLayout, type DataObject } from "../../emit/data/layout.js";
import { Needs } from "../../emit/needs.js";
import { Symbols } from "../../emit/symbols.js";
import { type Prototype, unitParts } from "../../emit/unit.js";
import { Op } from "../../ir/ops.js";
import type { Address } from "../../support/integers.js";
import type { FunctionType } from "../../types/model.js";
import { declare } from "../../types/print.js";

export interface OwnC {
  readonly name: string;
  readonly type: FunctionType;
  readonly parameterNames: readonly string[];
  /** Everything but the function itself. */
  readonly declarations: string;
  readonly definition: string;
  /** What each name that it declares stands for. */
  readonly addresses: ReadonlyMap<string, Address>;
}

/** Objects whose bounds are a guess are parts of this one array, so the compiler takes none to be apart. */
const IMAGE = "defib_image";

export function writeOwnC(engine: Engine, analysed: TypedFunction): OwnC {
  const { facts } = engine;
  const { fn } = analysed.analysis;
  const signatureOf = (address: Address): Signature | null =>
    engine.renderer.signatureOf(analysed.model, address);
  const layout = new DataLayout(facts, analysed.typing.globals, "function");
  const needs = new Needs();
  const symbols = new Symbols(facts, layout, { needs, external: new Set([fn.address]) }, signatureOf);
  const { name, type, parameterNames, text } = engine.renderer.emit(analysed, symbols);

  const types = new Map<Address, FunctionType | null>();
  for (const address of layout.functions) types.set(address, signatureOf(address)?.type ?? null);
  for (const call of fn.values(Op.CALL)) {
    const { callee } = callSiteOf(call);
    if (callee !== null) types.set(callee.address, signatureOf(callee.address)?.type ?? null);
  }
  types.delete(fn.address);
  needs.types.add(type);
  const prototypes = [...types].map(
    ([address, known]): Prototype => ({ address, type: known, isDefined: false }),
  );
  const addresses = new Map(prototypes.map(({ address }) => [symbols.functionName(address), address]));

  const parts = layout.objects.filter(
    (object) => object.linkage === "member" && !needs.fieldNames.has(object.name),
  );
  const base = parts.at(0)?.address ?? 0n;
  if (parts.length > 0) addresses.set(IMAGE, base);
  const declarations = layout.objects.map((object) => {
    needs.types.add(object.type);
    addresses.set(object.name, object.address);
    const qualifier = facts.mutability(object.address) === "volatile" ? "volatile " : "";
    if (parts.includes(object)) return partOfImage(object, base, qualifier);
    return `extern ${qualifier}${declare(object.type, object.name).replace("[0]", "[]")} __attribute__((weak));`;
  });
  const data = { declarations: [`extern char ${IMAGE}[];`, ...declarations], definitions: [] };
  const { header } = unitParts(symbols, prototypes, data, []);
  return { name, type, parameterNames, declarations: header, definition: text, addresses };
}

function partOfImage({ name, type, address }: DataObject, base: Address, qualifier: string): string {
  const target = type.kind === "array" ? type.element : type;
  const pointer = `(${qualifier}${declare({ kind: "pointer", size: 0, target }, "")})(${IMAGE} + ${address - base})`;
  return `#define ${name} (${type.kind === "array" ? "" : "*"}${pointer})`;
}
