/** A loaded program with its engine, which is kept for as long as changes of the settings allow. */

import type { Annotations } from "../../annotations/model.js";
import { parseAnnotations } from "../../annotations/read.js";
import { type AnnotatedEngine, Annotator } from "../../decompiler/annotate.js";
import type { Engine } from "../../decompiler/engine.js";
import type { EngineOptions } from "../../decompiler/engine-types.js";
import { DEFAULT_OPTIONS, type ResolvedOptions } from "../../decompiler/options.js";
import { conventionName } from "../../decompiler/program.js";
import type { Loaded } from "../shared/load.js";
import { optionsKey, type Settings } from "../shared/settings.js";
import { PassRecorder } from "./passes.js";

interface Kept extends AnnotatedEngine {
  readonly key: string;
  notes: string;
}

export class Workbench {
  readonly annotator: Annotator;
  readonly passes = new PassRecorder();
  private kept: Kept | null = null;

  constructor(readonly loaded: Loaded) {
    this.annotator = new Annotator(loaded.image, loaded.target, DEFAULT_OPTIONS);
  }

  setsWith(notes: string): Annotations[] {
    return [...this.loaded.fixedSets, parseAnnotations(notes)];
  }

  engineFor(settings: Settings): Engine {
    const { notes } = settings;
    const options = this.engineOptions(settings.options);
    const key = optionsKey(settings.options);
    let { kept } = this;
    if (kept?.key !== key || (kept.notes !== notes && !kept.reannotate(this.setsWith(notes)))) {
      this.kept = null;
      kept = { ...this.annotator.createEngine(this.setsWith(notes), options), key, notes };
      this.kept = kept;
    }
    kept.notes = notes;
    Object.assign(kept.engine.options, options);
    return kept.engine;
  }

  private engineOptions(options: ResolvedOptions): EngineOptions {
    const defaultConvention = conventionName(this.loaded.target, options);
    return { ...options, defaultConvention, observePass: this.passes.observe };
  }
}
