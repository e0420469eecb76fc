/** Functions whose prototypes follow from another's, by the pattern of their names. */
import type { DataModel } from "../../targets/target.js";

interface Variant {
  /** Matches the variant's name. Its groups, joined, are the name of the original. */
  readonly pattern: RegExp;
  readonly platform?: DataModel["platform"];
  /** Stands before the original's name. */
  readonly prefix?: string;
  readonly change?: (entry: string, model: DataModel) => string;
}

const LARGE_FILE_FUNCTIONS =
  "open|openat|creat|fopen|freopen|tmpfile|fcntl|lockf|lseek|fseeko|ftello|f[gs]etpos|p(?:read|write)v?|mmap|" +
  "[fl]?stat|fstatat|f?statv?fs|__[fl]?xstat|__fxstatat|f?truncate|fallocate|posix_fadvise|posix_fallocate|" +
  "sendfile|mko?stemps?|readdir|scandir|alphasort|versionsort|n?ftw|glob|globfree|[gs]etrlimit|prlimit|" +
  "__open|__openat|__pread";
const CHECKED_FUNCTIONS =
  "mem(?:cpy|ccpy|move|pcpy|set)|explicit_bzero|st[rp]n?cpy|strn?cat|strlcpy|strlcat|wmem(?:cpy|move|pcpy|set)|" +
  "wc[sp]n?cpy|wcsn?cat|mbs(?:n?r)?towcs|wcs(?:n?r)?tombs|wcr?tomb|p?read|readlink(?:at)?|realpath|getc?wd|" +
  "gets|p?poll|confstr|getgroups|gethostname|getdomainname|getlogin_r|ttyname_r|ptsname_r|inet_ntop";
const LOCALIZED_FUNCTIONS =
  "isw?(?:alnum|alpha|blank|cntrl|digit|graph|lower|print|punct|space|upper|xdigit)|tow?(?:lower|upper)|" +
  "iswctype|wctype|towctrans|wctrans|(?:str|wcs)(?:coll|xfrm|ftime|n?casecmp|to(?:[dfl]|ld|ll|ul|ull))|" +
  "strerror|strptime|nl_langinfo";
const UNLOCKED_FUNCTIONS = "clearerr|feof|ferror|fflush|fileno|fread|fwrite|f?(?:get|put)w?(?:c|char|s)";

function withParameter(parameter: string): (entry: string) => string {
  return (entry) => entry.replace(");", `, ${parameter});`);
}

function withLargeFiles(entry: string, { pointerSize }: DataModel): string {
  if (pointerSize === 8) return entry;
  return entry
    .replace(/\b(off|fpos)_t\b/g, (_, name) => `${name}64_t`)
    .replace(/\bstruct (?:stat|statv?fs|dirent|rlimit)\b/g, (tag) => `${tag}64`);
}

let variants: readonly Variant[] | undefined;

function allVariants(): readonly Variant[] {
  variants ??= [
    { pattern: /^__isoc(?:99|23)_(\w+)$/ },
    { pattern: /^__(\w+)_finite$/ },
    { pattern: new RegExp(`^(${UNLOCKED_FUNCTIONS})_unlocked$`) },
    { pattern: new RegExp(`^__(${CHECKED_FUNCTIONS})_chk$`), change: withParameter("size_t capacity") },
    {
      pattern: new RegExp(`^(${LARGE_FILE_FUNCTIONS})64(_r|_2|_chk)?$`),
      platform: "linux",
      change: withLargeFiles,
    },
    {
      pattern: new RegExp(`^(?:__)?(${LOCALIZED_FUNCTIONS})_l$`),
      platform: "linux",
      change: withParameter("locale_t locale"),
    },
    { pattern: /^lib(iconv\w*)$|^libintl_(\w+)$/ },
    { pattern: /^(\w+)(?:\$(?:INODE64|UNIX2003|NOCANCEL|DARWIN_EXTSN|1050))+$/, platform: "darwin" },
    { pattern: /^__(?:mingw|ms)_(\w+)$/, platform: "windows" },
    { pattern: /^_?(\w+)@\d+$/, platform: "windows" },
    // The POSIX names of functions that the runtime exports with an underscore.
    {
      pattern:
        /^(open|close|read|write|lseek|dup2?|isatty|setmode|fileno|fdopen|popen|pclose|access|chmod|unlink|(?:mk|rm|ch)dir|getcwd|getpid|putenv|getch|kbhit|tzset|strn?icmp|wcsn?icmp|str(?:lwr|upr|rev)|[il]toa)$/,
      platform: "windows",
      prefix: "_",
    },
  ];
  return variants;
}

/** The entry for `name`, made from the one that `find` gives for its original. */
export function variantEntry(
  name: string,
  model: DataModel,
  find: (name: string) => string | null,
): string | null {
  for (const { pattern, platform = model.platform, prefix = "", change } of allVariants()) {
    const match = platform === model.platform ? pattern.exec(name) : null;
    const entry = match && find(prefix + match.slice(1).join(""));
    if (entry) return change?.(entry, model) ?? entry;
  }
  return null;
}
