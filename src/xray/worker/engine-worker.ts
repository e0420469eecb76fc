/** The worker that holds a program. The page runs several, so that slow work never stands before quick work. */
import { AnnotationError } from "../../annotations/mistakes.js";
import { parseAnnotations } from "../../annotations/read.js";
import { formatAnnotations } from "../../annotations/write.js";
import type { DecompiledFunction } from "../../decompiler/engine-types.js";
import { demangle } from "../../loader/demangle.js";
import { InvalidArgumentError, required } from "../../support/errors.js";
import type { Address } from "../../support/integers.js";
import { declare } from "../../types/declarator.js";
import { load } from "../shared/load.js";
import type { Reading } from "../shared/session.js";
import { analysisKey, type Settings } from "../shared/settings.js";
import type * as Views from "../shared/views.js";
import { answerWith, reportProgress } from "./answer.js";
import { withEdit } from "./edits.js";
import { functionView } from "./function-view.js";
import { firstFunction, locate } from "./locate.js";
import { memoryAt } from "./naming.js";
import { useProcessorBundle } from "./processor-files.js";
import { ReferenceIndex } from "./references.js";
import { listStrings } from "./strings.js";
import { Workbench } from "./workbench.js";

/** A `Blob` reaches a worker without being copied on the page's thread. */
export interface BrowserInput {
  readonly file: Blob;
  readonly debugFile?: Blob;
  readonly reading: Reading;
}

let opened: Workbench | null = null;
let referenceIndex: ReferenceIndex | null = null;

function bench(): Workbench {
  return required(opened, "open program");
}

async function bytesOf(blob: Blob): Promise<Uint8Array> {
  return new Uint8Array(await blob.arrayBuffer());
}

function view(settings: Settings, entry: Address, isDraft: boolean): Views.FunctionView {
  const { maxPayloadMegabytes } = settings.options;
  return functionView(bench().engineFor(settings), { entry, isDraft, maxPayloadMegabytes });
}

const methods = {
  async open({ file, debugFile, reading }: BrowserInput): Promise<void> {
    useProcessorBundle(reading.processorFiles);
    const bytes = await bytesOf(file);
    opened = new Workbench(
      await load({ bytes, debugFile: debugFile && (await bytesOf(debugFile)), reading }),
    );
  },

  /** Throws what is wrong with the settings. */
  summary(settings: Settings): Views.ProgramSummary {
    const { image, target } = bench().engineFor(settings).facts;
    const { format, warnings = [] } = image.contents;
    return { format, warnings, languageId: target.languageId };
  },

  firstFunction: (settings: Settings): Address => firstFunction(bench().engineFor(settings)),

  draft: (settings: Settings, entry: Address): Views.FunctionView => view(settings, entry, true),

  decompile: (settings: Settings, entry: Address): Views.FunctionView => view(settings, entry, false),

  pass: (settings: Settings, entry: Address, index: number): Views.PassDump =>
    bench().passes.dump(bench().engineFor(settings), analysisKey(settings), entry, index),

  functions(settings: Settings): Views.Listing {
    const engine = bench().engineFor(settings);
    const given = engine.facts.knowledge.user.names;
    const functions = engine.functions();
    const texts = functions.map(({ address, symbol }) => {
      const demangled = symbol === null || given.has(address) ? null : demangle(symbol);
      return demangled ?? engine.nameOf(address);
    });
    return { addresses: BigUint64Array.from(functions, ({ address }) => address), texts };
  },

  strings: (): Views.Listing => listStrings(bench().loaded.image),

  locate: (settings: Settings, text: string): Views.Location =>
    locate(bench().engineFor(settings), bench().annotator.places, text),

  memory: (settings: Settings, address: Address): Views.Memory =>
    memoryAt(bench().engineFor(settings), address),

  references(settings: Settings, address: Address): Views.Reference[] {
    const engine = bench().engineFor(settings);
    if (referenceIndex?.engine !== engine) referenceIndex = new ReferenceIndex(engine, reportProgress);
    return referenceIndex.referencesTo(address);
  },

  /** The prototype of a function, or the type of a datum. Empty if none is known. */
  declaration(settings: Settings, { kind, address, name }: Views.Named, isDraft: boolean): string {
    const engine = bench().engineFor(settings);
    const { facts } = engine;
    if (kind === "data") {
      const type = facts.knowledge.dataType(address);
      return type === null ? "" : declare(type, "");
    }
    if (kind === "import") {
      const type = facts.declaredSignature(address)?.type;
      return type === undefined ? "" : declare(type, name);
    }
    const work = (): DecompiledFunction => engine.decompile(address);
    const { signature, parameterNames } = isDraft ? engine.models.drafting(work) : work();
    const parameters = signature.type.parameters.map((each, index) => ({
      ...each,
      name: parameterNames[index],
    }));
    return declare({ ...signature.type, parameters }, name);
  },

  /** Gives the new text of the annotations file. */
  edit({ notes }: Settings, edit: Views.Edit): string {
    const { annotator } = bench();
    annotator.check(bench().setsWith(notes));
    try {
      const text = formatAnnotations(withEdit(parseAnnotations(notes), edit, annotator.places), notes);
      annotator.check(bench().setsWith(text));
      return text;
    } catch (error) {
      if (!(error instanceof AnnotationError)) throw error;
      // The user typed into a dialog, so a line of the file would tell nothing.
      throw new InvalidArgumentError(error.mistakes.map(({ reason }) => reason).join("\n"));
    }
  },
};

export type EngineMethods = typeof methods;

answerWith(methods);
