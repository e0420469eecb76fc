/** The public library. Whatever this file exports keeps working in later releases. */
export { AnnotationError, type AnnotationMistake } from "./annotations/mistakes.js";
export {
  type AnnotationSource,
  type Annotations,
  type CommentAnnotation,
  type ConstantAnnotation,
  type DataAnnotation,
  type FieldAnnotation,
  type FunctionAnnotation,
  headerAnnotations,
  type Place,
  type RangeAnnotation,
  type StackAnnotation,
  type StructAnnotation,
  type VariableAnnotation,
} from "./annotations/model.js";
export { parseAnnotations } from "./annotations/read.js";
export { formatAnnotations } from "./annotations/write.js";
export type {
  BlockInfo,
  Enriched,
  InstructionInfo,
  Pcode,
  PcodeOp,
  SerializedGraph,
  Varnode,
} from "./decompiler/enriched-types.js";
export { DEFAULT_OPTIONS, type DecompilerOptions, type ResolvedOptions } from "./decompiler/options.js";
export type {
  DecompileSettings,
  FunctionDisassembly,
  FunctionReference,
  Program,
  ProgramFunction,
} from "./decompiler/program-types.js";
export type {
  AnalysisBudget,
  DecompileRequest,
  OpenBinaryOptions,
  ProgramCache,
} from "./decompiler/request.js";
export type {
  CallSiteInfo,
  DecompileFailure,
  DecompileResult,
  DecompileSuccess,
  Diagnostics,
  ErrorItem,
  FieldInfo,
  FunctionInfo,
  FunctionPrototype,
  JumpTableInfo,
  Metatype,
  ParameterInfo,
  ResultMetadata,
  StandaloneResult,
  StorageInfo,
  TypeInfo,
  VariableInfo,
  WarningItem,
} from "./decompiler/result-types.js";
export {
  DecompilerSession,
  decompileFunction,
  listLanguageCompilers,
  type SessionOptions,
} from "./decompiler/session.js";
export { getVersionInfo, type VersionInfo } from "./decompiler/version.js";
export type { Token, TokenKind } from "./emit/tokens.js";
export {
  ConfigurationError,
  DecompileFailedError,
  DefibError,
  type ErrorCategory,
  InternalError,
  InvalidAddressError,
  InvalidArgumentError,
  UnsupportedTargetError,
} from "./support/errors.js";
export type { LanguageCompiler } from "./targets/registry.js";
