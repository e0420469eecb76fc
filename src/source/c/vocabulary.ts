/** The words of C, of its compilers and of decompilers that the front end must know by sight. */

function words(list: string): ReadonlySet<string> {
  return new Set(list.trim().split(/\s+/));
}

export const STATEMENT_WORDS = words("if else for while do switch case default return goto sizeof");

export const TAG_WORDS = words("struct union enum");

export const TYPE_WORDS = words("void char short int long float double signed unsigned _Bool bool");

export const TYPEOF_WORDS = words("typeof __typeof __typeof__ typeof_unqual _Atomic _BitInt");

export const ASM_WORDS = words("asm __asm __asm__");

/** Each takes a parenthesised argument, and says nothing about values. */
export const ANNOTATIONS = words(`
  __attribute__ __attribute __declspec _Alignas alignas _Pragma _Static_assert static_assert __shifted`);

/** Words that say nothing about values, and that the grammar lacks or takes only in some places. */
export const DECORATIONS = words(`
  __extension__ __restrict __restrict__ __const __const__ __inline __inline__ __forceinline _Noreturn
  _Thread_local __thread __cdecl __stdcall __fastcall __thiscall __vectorcall __pascal __usercall __userpurge
  __golang __swiftcall __regparm1 __regparm2 __regparm3 __noreturn __hidden __return_ptr __struct_ptr
  __far __near __unaligned __ptr32 __ptr64`);

/** Words of a declaration that are no part of the type. */
export const QUALIFIERS = words(
  "const volatile __volatile__ restrict static extern register auto inline typedef",
);

/** Type names that decompilers and common headers use without declaring them. */
export const CUSTOMARY_TYPE =
  /^(?:\w+_t|undefined\d*|u?int\d+|uint|u(?:char|short|long)|u?longlong|s?byte|[dq]word|code|float\d+|[us](?:8|16|32|64)|__(?:int|m)\d+[id]?|_(?:BYTE|[DQO]?WORD|BOOL\d|TBYTE|UNKNOWN)|BYTE|[DQ]?WORD|BOOL|FILE)$/;
