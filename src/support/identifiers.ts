/** Names that are safe to write in C. */

/** Keywords, and what the headers and macros of standalone output define. */
const RESERVED = new Set(
  `asm auto break case char const continue default do double else enum extern float for goto if inline int long
  register restrict return short signed sizeof static struct switch typedef typeof union unsigned void volatile
  while alignas alignof bool constexpr false nullptr static_assert thread_local true NULL offsetof errno linux
  unix i386 mips sparc va_list va_start va_end va_arg va_copy size_t ptrdiff_t wchar_t max_align_t
  _Alignas _Alignof _Atomic _BitInt _Bool _Complex _Generic _Imaginary _Noreturn _Pragma _Static_assert
  _Thread_local __asm __asm__ __attribute __attribute__ __auto_type __const __extension__ __func__ __inline
  __inline__ __int128 __label__ __restrict __signed __thread __typeof __typeof__ __volatile __volatile__`.split(
    /\s+/,
  ),
);
const RESERVED_PATTERN =
  /^(u?int(_least|_fast)?(\d+|ptr|max)_t|U?INT\w*_(MIN|MAX|C)|SIZE_MAX|_Float\d+x?|__[A-Z][A-Z0-9_]*__)$/;

export function isReservedWord(name: string): boolean {
  return RESERVED.has(name) || RESERVED_PATTERN.test(name);
}

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_][A-Za-z0-9_]*$/.test(name) && !isReservedWord(name);
}

/** The nearest identifier to a name from a file, which may hold anything. */
export function toIdentifier(name: string): string {
  const plain = name.replace(/[^A-Za-z0-9_]/g, "_");
  if (isReservedWord(plain)) return `${plain}_`;
  return /^[A-Za-z_]/.test(plain) ? plain : `_${plain}`;
}

/** `name`, or `name` with the first number that makes it free. */
export function freeName(name: string, isTaken: (name: string) => boolean): string {
  if (!isTaken(name)) return name;
  const stem = /\d$/.test(name) ? `${name}_` : name;
  let number = 2;
  while (isTaken(`${stem}${number}`)) number++;
  return `${stem}${number}`;
}
