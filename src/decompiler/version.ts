/** The version of the package. A test holds it equal to that of package.json. */
export const VERSION = "0.1.0";

export interface VersionInfo {
  readonly defibVersion: string;
  /** As in the `metadata` of results. The engine is released with the package. */
  readonly decompilerVersion: string;
}

export function getVersionInfo(): VersionInfo {
  return Object.freeze({ defibVersion: VERSION, decompilerVersion: VERSION });
}
