/** The library's prototypes and layouts, and the parser itself, against each platform's real headers. */
import { beforeAll, expect, it } from "vitest";
import { Catalog } from "../../src/types/library/catalog.js";
import { Library } from "../../src/types/library/index.js";
import { type CType, type FunctionType, isRecord } from "../../src/types/model.js";
import { Declarations } from "../../src/types/parse.js";
import { declare, typeDefinitions } from "../../src/types/print.js";
import { describeWith } from "../support/toolchain.js";
import {
  compile,
  DARWIN,
  errorsIn,
  LINUX_PLATFORMS,
  layoutAssertions,
  type Platform,
  PRELUDE,
  WIN32,
  WIN64,
} from "./platforms.js";

const ISO_HEADERS =
  "assert ctype errno fenv inttypes locale math setjmp signal stdio stdlib string time wchar wctype";
const LINUX_HEADERS = `${ISO_HEADERS} aio argp arpa/inet dirent dlfcn err error execinfo fcntl fnmatch ftw getopt glob
  grp iconv ifaddrs langinfo libintl link malloc mcheck mntent monetary mqueue net/if netdb nl_types obstack poll pthread
  pty pwd regex sched search semaphore shadow spawn stdio_ext strings syslog termios threads uchar ucontext unistd utime
  utmp utmpx wordexp sys/auxv sys/epoll sys/eventfd sys/file sys/fsuid sys/inotify sys/ioctl sys/klog sys/mman sys/mount
  sys/msg sys/personality sys/prctl sys/ptrace sys/random sys/reboot sys/resource sys/sem sys/sendfile sys/shm
  sys/signalfd sys/socket sys/stat sys/statfs sys/statvfs sys/swap sys/sysinfo sys/sysmacros sys/time sys/timerfd
  sys/times sys/uio sys/un sys/utsname sys/wait sys/xattr`;
const WINDOWS_HEADERS = `winsock2 ws2tcpip windows shellapi tlhelp32 ${ISO_HEADERS} conio direct fcntl float io malloc
  process sys/stat`;
const LINUX_FLAGS = ["-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "-O2"];
const WINDOWS_FLAGS = [
  "-DWIN32_LEAN_AND_MEAN",
  "-D__USE_MINGW_ANSI_STDIO=0",
  "-D_X86INTRIN_H_INCLUDED",
  "-D_EMMINTRIN_H_INCLUDED",
];

/** Where the library means to differ from the headers that it is checked with. */
const DELIBERATE = new Set([
  // With one argument, `regparm(3)` is the headers' `regparm(1)`.
  ...["register_cancel", "unregister_cancel", "unwind_next"].map((name) => `__pthread_${name}`),
  // The headers show fewer arguments than compilers pass.
  "_setjmp@windows",
  "_setjmp3@windows",
  // They return if the user so chooses.
  "_assert@windows",
  "_wassert@windows",
  // The headers wrap an export that has other arguments.
  ...["wcstok", "swprintf", "vswprintf"].map((name) => `${name}@windows`),
]);

/** All that a calling convention sees of a type. A small struct passed by value counts as an integer. */
function classOf(type: CType, isResult: boolean): string {
  if (type.kind === "float") return `float ${type.valueSize}`;
  if (type.kind === "vaList" || (isRecord(type) && isResult)) return `${type.kind} ${type.size}`;
  return `word ${type.size}`;
}

function shapeOf({ result, parameters, isVariadic, convention }: FunctionType): string {
  const classes = parameters.map(({ type }) => classOf(type, false));
  return `${convention ?? ""} ${classOf(result, true)} (${classes.join(", ")}${isVariadic ? ", ..." : ""})`;
}

function differences(name: string, library: Library, real: FunctionType): string[] {
  const known = library.functionNamed(name);
  if (known === null) return [];
  const { type, extents = [] } = known;
  if (shapeOf(type) !== shapeOf(real)) return [`${name}: ${shapeOf(type)} is really ${shapeOf(real)}`];
  const found = real.isNoReturn && !type.isNoReturn ? [`${name} does not return`] : [];
  const pairs = type.parameters.map((parameter, index) => [parameter.type, real.parameters[index].type]);
  for (const [index, [ours, theirs]] of [...pairs, [type.result, real.result]].entries()) {
    const isScalar = theirs.kind === "integer" || theirs.kind === "pointer";
    if (isScalar && ours.kind !== theirs.kind)
      found.push(`${name}: ${index} is really ${declare(theirs, "")}`);
    if (ours.kind === "integer" && theirs.kind === "integer" && ours.isSigned !== theirs.isSigned) {
      found.push(`${name}: ${index} has the wrong sign`);
    }
    const isOneObject = extents.some(({ pointer, count }) => pointer === index && count === undefined);
    if (
      isOneObject &&
      ours.kind === "pointer" &&
      theirs.kind === "pointer" &&
      theirs.target.size > ours.target.size
    ) {
      found.push(`${name}: ${index} points to ${theirs.target.size} bytes, not ${ours.target.size}`);
    }
  }
  return found;
}

function catalogOf({ types, languageId }: Platform): Catalog {
  return new Catalog(types.model, languageId.split(":")[0]);
}

for (const platform of [...LINUX_PLATFORMS, WIN32, WIN64]) {
  describeWith([platform.tool], `the headers of ${platform.name}`, () => {
    const { types } = platform;
    const isWindows = types.model.platform === "windows";
    const flags = isWindows ? WINDOWS_FLAGS : LINUX_FLAGS;
    const headers = (isWindows ? WINDOWS_HEADERS : LINUX_HEADERS).split(/\s+/);
    const includes = headers.map((name) => `#include <${name}.h>\n`).join("");
    const library = new Library(types, platform.languageId);
    const real = new Declarations(types);
    let text = "";

    beforeAll(() => {
      text = compile(platform, includes, "-E", "-P", ...flags).output;
      real.parse(text);
    });

    it("agree with the library's prototypes and variables", () => {
      const names = [...new Set(text.match(/\w+/g))].filter(
        (name) => !DELIBERATE.has(name) && !DELIBERATE.has(`${name}@${types.model.platform}`),
      );
      const problems: string[] = [];
      let compared = 0;
      for (const name of names) {
        const type = real.functionNamed(name);
        if (type !== null) problems.push(...differences(name, library, type));
        if (type !== null && library.functionNamed(name) !== null) compared++;
        const size = real.variableNamed(name)?.size;
        if (size !== undefined && size !== (library.variableNamed(name)?.size ?? size)) problems.push(name);
      }
      expect(problems).toEqual([]);
      expect(compared).toBeGreaterThan(isWindows ? 700 : 1400);
    });

    it("agree with the library's layouts, and with the parser's", () => {
      const catalog = catalogOf(platform);
      const tags = new Set(text.match(/\b(struct|union) \w+(?=\s*\{)/g));
      const ours = [...catalog.names("tag"), ...catalog.names("typedef")].flatMap((name) => {
        const isTypedef = real.typeNamed(name)?.alias === name;
        const spelling = isTypedef ? name : [`struct ${name}`, `union ${name}`].find((tag) => tags.has(tag));
        const type = spelling && library.declarations.typeNamed(spelling);
        return spelling && type && type.size > 0 ? [layoutAssertions(spelling, type, types, /^__/)] : [];
      });
      const parsed = [...tags].flatMap((spelling) => {
        const type = real.typeNamed(spelling);
        return type === null ? [] : [layoutAssertions(spelling, type, types, /^(struct|union)_[\da-f]+_*$/)];
      });
      expect(ours.length).toBeGreaterThan(60);
      expect(parsed.length).toBeGreaterThan(100);
      expect(errorsIn(platform, text + parsed.join(""), ...flags)).toEqual([]);
      expect(errorsIn(platform, includes + ours.join(""), ...flags)).toEqual([]);
    });
  });
}

for (const platform of [...LINUX_PLATFORMS, WIN32, WIN64, DARWIN]) {
  describeWith([platform.tool], `the library of ${platform.name}`, () => {
    it("compiles without system headers", () => {
      const library = new Library(platform.types, platform.languageId);
      const objects = catalogOf(platform)
        .names("object")
        .map((name) => ({ name, type: library.functionNamed(name)?.type ?? library.variableNamed(name) }));
      expect(objects.filter(({ type }) => type === null)).toEqual([]);
      // Clang reserves the names of its atomic builtins.
      const declarable = objects.filter(({ name }) => platform !== DARWIN || !/^__(sync|atomic)_/.test(name));
      const source = [
        PRELUDE,
        ...typeDefinitions(
          objects.map(({ type }) => type as CType),
          platform.types,
        ),
        ...declarable.map(({ name, type }) => `extern ${declare(type as CType, name)};`),
      ];
      expect(errorsIn(platform, source.join("\n"), "-w")).toEqual([]);
    });
  });
}
