import type { Image } from "../../loader/image.js";

/** Firmware is in ELF files too, and gives system calls its own meaning. It has no libraries and no threads. */
export function runsOnLinux({ contents: { format, kind, libraries = [] }, segments }: Image): boolean {
  const hasThreads = segments.some(({ role }) => role === "threadLocal");
  return format === "elf" && (kind === "library" || libraries.length > 0 || hasThreads);
}
