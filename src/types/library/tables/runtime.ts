/** What compilers call by themselves: arithmetic helpers, atomics, unwinding and C++ support. */
import type { DataModel } from "../../../targets/target.js";
import { hasQuad } from "./math.js";

export const RUNTIME = `
uintptr_t __stack_chk_guard;
void *__dso_handle;
_Noreturn void __stack_chk_fail(void);
_Noreturn void __stack_chk_fail_local(void);
int __sprintf_chk(char *buf, int flag, size_t capacity, const char *format, ...); // printf buf[capacity]
int __snprintf_chk(char *buf, size_t size, int flag, size_t capacity, const char *format, ...); // printf buf[size]
int __vsprintf_chk(char *buf, int flag, size_t capacity, const char *format, va_list args); // buf[capacity]
int __vsnprintf_chk(char *buf, size_t size, int flag, size_t capacity, const char *format,
  va_list args); // buf[size]
void __clear_cache(void *start, void *end);
void *__emutls_get_address(void *control);
void __register_frame_info(const void *frames, void *object);
void *__deregister_frame_info(const void *frames);
void _ITM_registerTMCloneTable(void *table, size_t count);
void _ITM_deregisterTMCloneTable(void *table);
void _Jv_RegisterClasses(void *classes);
void __cyg_profile_func_enter(void *function, void *call_site);
void __cyg_profile_func_exit(void *function, void *call_site);

int _Unwind_RaiseException(struct _Unwind_Exception *exception);
int _Unwind_Resume_or_Rethrow(struct _Unwind_Exception *exception);
int _Unwind_ForcedUnwind(struct _Unwind_Exception *exception, void *stop, void *arg);
_Noreturn void _Unwind_Resume(struct _Unwind_Exception *exception);
_Noreturn void _Unwind_SjLj_Resume(struct _Unwind_Exception *exception);
void _Unwind_DeleteException(struct _Unwind_Exception *exception);
int _Unwind_Backtrace(int (*visit)(struct _Unwind_Context *, void *), void *arg);
uintptr_t _Unwind_GetIP(struct _Unwind_Context *context);
uintptr_t _Unwind_GetIPInfo(struct _Unwind_Context *context, int *is_before); // *is_before
void _Unwind_SetIP(struct _Unwind_Context *context, uintptr_t ip);
uintptr_t _Unwind_GetGR(struct _Unwind_Context *context, int index);
void _Unwind_SetGR(struct _Unwind_Context *context, int index, uintptr_t value);
uintptr_t _Unwind_GetCFA(struct _Unwind_Context *context);
uintptr_t _Unwind_GetRegionStart(struct _Unwind_Context *context);
uintptr_t _Unwind_GetDataRelBase(struct _Unwind_Context *context);
uintptr_t _Unwind_GetTextRelBase(struct _Unwind_Context *context);
void *_Unwind_GetLanguageSpecificData(struct _Unwind_Context *context);
void *_Unwind_FindEnclosingFunction(void *ip);
int __gcc_personality_v0(int version, int actions, uint64_t exception_class, struct _Unwind_Exception *exception,
  struct _Unwind_Context *context);
int __gxx_personality_v0(int version, int actions, uint64_t exception_class, struct _Unwind_Exception *exception,
  struct _Unwind_Context *context);

int __cxa_atexit(void (*function)(void *), void *arg, void *dso);
int __cxa_at_quick_exit(void (*function)(void *), void *dso);
int __cxa_thread_atexit(void (*function)(void *), void *arg, void *dso);
int __cxa_thread_atexit_impl(void (*function)(void *), void *arg, void *dso);
void __cxa_finalize(void *dso);
void *__cxa_allocate_exception(size_t size);
void __cxa_free_exception(void *exception);
void *__cxa_begin_catch(void *exception);
void __cxa_end_catch(void);
void *__cxa_get_exception_ptr(void *exception);
void *__cxa_current_exception_type(void);
void *__cxa_get_globals(void);
int __cxa_guard_acquire(int64_t *guard);
void __cxa_guard_release(int64_t *guard);
void __cxa_guard_abort(int64_t *guard);
char *__cxa_demangle(const char *name, char *buf, size_t *size, int *status); // *size *status
void *__dynamic_cast(const void *object, const void *from_type, const void *to_type, ptrdiff_t hint);
_Noreturn void __cxa_throw(void *exception, void *type, void (*destroy)(void *));
_Noreturn void __cxa_rethrow(void);
_Noreturn void __cxa_bad_cast(void);
_Noreturn void __cxa_bad_typeid(void);
_Noreturn void __cxa_call_terminate(void *exception);
_Noreturn void __cxa_call_unexpected(void *exception);
_Noreturn void __cxa_deleted_virtual(void);
_Noreturn void __cxa_pure_virtual(void);
_Noreturn void __cxa_throw_bad_array_new_length(void);
_Noreturn void __clang_call_terminate(void *exception);
void _ZdlPv(void *ptr);
void _ZdaPv(void *ptr);
void _ZdlPvRKSt9nothrow_t(void *ptr, const void *nothrow);
void _ZdaPvRKSt9nothrow_t(void *ptr, const void *nothrow);
void _ZdlPvSt11align_val_t(void *ptr, size_t alignment);
void _ZdaPvSt11align_val_t(void *ptr, size_t alignment);
_Noreturn void _ZSt9terminatev(void);
_Noreturn void _ZSt10unexpectedv(void);
_Noreturn void _ZSt16__throw_bad_castv(void);
_Noreturn void _ZSt17__throw_bad_allocv(void);
_Noreturn void _ZSt18__throw_bad_typeidv(void);
_Noreturn void _ZSt21__throw_bad_exceptionv(void);
_Noreturn void _ZSt25__throw_bad_function_callv(void);
_Noreturn void _ZSt28__throw_bad_array_new_lengthv(void);
_Noreturn void _ZSt19__throw_ios_failurePKc(const char *message);
_Noreturn void _ZSt19__throw_logic_errorPKc(const char *message);
_Noreturn void _ZSt19__throw_range_errorPKc(const char *message);
_Noreturn void _ZSt20__throw_domain_errorPKc(const char *message);
_Noreturn void _ZSt20__throw_length_errorPKc(const char *message);
_Noreturn void _ZSt20__throw_out_of_rangePKc(const char *message);
_Noreturn void _ZSt21__throw_runtime_errorPKc(const char *message);
_Noreturn void _ZSt22__throw_overflow_errorPKc(const char *message);
_Noreturn void _ZSt23__throw_underflow_errorPKc(const char *message);
_Noreturn void _ZSt24__throw_invalid_argumentPKc(const char *message);
_Noreturn void _ZSt24__throw_out_of_range_fmtPKcz(const char *format, ...); // printf
_Noreturn void _ZSt20__throw_future_errori(int code);
_Noreturn void _ZSt20__throw_system_errori(int code);
_Noreturn void _ZSt17rethrow_exceptionNSt15__exception_ptr13exception_ptrE(void *exception);
_Noreturn void _ZSt21__glibcxx_assert_failPKciS0_S0_(const char *file, int line, const char *function,
  const char *condition);
_Noreturn void _ZNSt3__122__libcpp_verbose_abortEPKcz(const char *format, ...); // printf
${["j", "m", "y"].map(sizedOperators).join("")}`;

/** `size` is how `size_t` is mangled. */
function sizedOperators(size: string): string {
  return `
void *_Znw${size}(size_t size);
void *_Zna${size}(size_t size);
void *_Znw${size}RKSt9nothrow_t(size_t size, const void *nothrow);
void *_Zna${size}RKSt9nothrow_t(size_t size, const void *nothrow);
void *_Znw${size}St11align_val_t(size_t size, size_t alignment);
void *_Zna${size}St11align_val_t(size_t size, size_t alignment);
void _ZdlPv${size}(void *ptr, size_t size);
void _ZdaPv${size}(void *ptr, size_t size);
void _ZdlPv${size}St11align_val_t(void *ptr, size_t size, size_t alignment);
void _ZdaPv${size}St11align_val_t(void *ptr, size_t size, size_t alignment);`;
}

/** GCC's name for a machine mode, and its C type. */
type Mode = readonly [mode: string, type: string];

/** The helpers of libgcc and compiler-rt. */
export function arithmeticHelpers(model: DataModel): string {
  const integers: Mode[] = [
    ["si", model.intSize === 4 ? "int" : "long"],
    ["di", "long long"],
  ];
  if (model.pointerSize === 8) integers.push(["ti", "__int128"]);
  const floats: Mode[] = [
    ["sf", "float"],
    ["df", "double"],
  ];
  if (model.longDoubleValueSize === 10) floats.push(["xf", "long double"]);
  if (hasQuad(model)) floats.push(["tf", "_Float128"]);
  return [
    ...integers.map(integerHelpers),
    ...floats.map(floatHelpers),
    ...floats.flatMap((float) => integers.map((integer) => conversions(float, integer))),
    ...floats.flatMap((narrow, index) => floats.slice(index + 1).map((wide) => resizings(narrow, wide))),
  ].join("");
}

function integerHelpers([mode, signed]: Mode): string {
  const unsigned = `unsigned ${signed}`;
  const each = (names: string, line: (name: string) => string): string =>
    names.split(" ").map(line).join("\n");
  return `
${each("div mod mul addv subv mulv", (name) => `${signed} __${name}${mode}3(${signed} a, ${signed} b);`)}
${each("udiv umod", (name) => `${unsigned} __${name}${mode}3(${unsigned} a, ${unsigned} b);`)}
${each("ashl ashr", (name) => `${signed} __${name}${mode}3(${signed} a, int bits);`)}
${each("neg negv absv", (name) => `${signed} __${name}${mode}2(${signed} a);`)}
${each("clz ctz ffs parity popcount clrsb", (name) => `int __${name}${mode}2(${unsigned} a);`)}
${unsigned} __lshr${mode}3(${unsigned} a, int bits);
${unsigned} __bswap${mode}2(${unsigned} a);
${signed} __divmod${mode}4(${signed} a, ${signed} b, ${signed} *remainder); // *remainder
${unsigned} __udivmod${mode}4(${unsigned} a, ${unsigned} b, ${unsigned} *remainder); // *remainder
${signed} __mulo${mode}4(${signed} a, ${signed} b, int *overflow); // *overflow
int __cmp${mode}2(${signed} a, ${signed} b);
int __ucmp${mode}2(${unsigned} a, ${unsigned} b);`;
}

function floatHelpers([mode, type]: Mode): string {
  const operands = `(${type} a, ${type} b);`;
  return `
${["add", "sub", "mul", "div"].map((name) => `${type} __${name}${mode}3${operands}`).join("\n")}
${["cmp", "unord", "eq", "ne", "ge", "gt", "le", "lt"].map((name) => `int __${name}${mode}2${operands}`).join("\n")}
${type} __neg${mode}2(${type} a);
${type} __powi${mode}2(${type} a, int exponent);`;
}

function conversions([floatMode, float]: Mode, [integerMode, integer]: Mode): string {
  return `
${integer} __fix${floatMode}${integerMode}(${float} a);
unsigned ${integer} __fixuns${floatMode}${integerMode}(${float} a);
${float} __float${integerMode}${floatMode}(${integer} a);
${float} __floatun${integerMode}${floatMode}(unsigned ${integer} a);`;
}

function resizings([narrowMode, narrow]: Mode, [wideMode, wide]: Mode): string {
  return `
${wide} __extend${narrowMode}${wideMode}2(${narrow} a);
${narrow} __trunc${wideMode}${narrowMode}2(${wide} a);`;
}

/** By their size in bytes. */
function atomicTypes({ pointerSize }: DataModel): [number, string][] {
  const types = [1, 2, 4, 8].map((size): [number, string] => [size, `uint${size * 8}_t`]);
  return pointerSize === 8 ? [...types, [16, "unsigned __int128"]] : types;
}

/** libatomic, and the older `__sync` functions. */
export function atomicHelpers(model: DataModel): string {
  const sized = atomicTypes(model).map(([size, type]) => {
    const updates = ["add", "sub", "and", "or", "xor", "nand"].map(
      (name) => `
${type} __atomic_fetch_${name}_${size}(void *cell, ${type} value, int order);
${type} __atomic_${name}_fetch_${size}(void *cell, ${type} value, int order);
${type} __sync_fetch_and_${name}_${size}(void *cell, ${type} value);
${type} __sync_${name}_and_fetch_${size}(void *cell, ${type} value);`,
    );
    return `${updates.join("")}
${type} __atomic_load_${size}(const void *cell, int order);
void __atomic_store_${size}(void *cell, ${type} value, int order);
${type} __atomic_exchange_${size}(void *cell, ${type} value, int order);
bool __atomic_compare_exchange_${size}(void *cell, ${type} *expected, ${type} desired, int order,
  int failure_order); // *expected
${type} __sync_lock_test_and_set_${size}(void *cell, ${type} value);
${type} __sync_val_compare_and_swap_${size}(void *cell, ${type} expected, ${type} desired);
bool __sync_bool_compare_and_swap_${size}(void *cell, ${type} expected, ${type} desired);`;
  });
  return `${sized.join("")}
bool __atomic_is_lock_free(size_t size, const void *cell);
void __atomic_feraiseexcept(int exceptions);`;
}

/** AArch64's atomics that choose their instructions at run time. */
export function outlineAtomics(model: DataModel): string {
  const lines = atomicTypes(model).flatMap(([size, type]) =>
    ["relax", "acq", "rel", "acq_rel", "sync"].flatMap((order) => [
      `${type} __aarch64_cas${size}_${order}(${type} expected, ${type} desired, ${type} *cell); // *cell`,
      ...(size === 16 ? [] : ["swp", "ldadd", "ldclr", "ldeor", "ldset"]).map(
        (name) => `${type} __aarch64_${name}${size}_${order}(${type} value, ${type} *cell); // *cell`,
      ),
    ]),
  );
  return lines.join("\n");
}

/**
 * ARM's run-time ABI, which passes floats in integer registers, so they are declared as their bits.
 * A `divmod` of words gives the quotient in the low half and the remainder in the high half.
 */
export const ARM_HELPERS = `
int __aeabi_idiv(int a, int b);
unsigned __aeabi_uidiv(unsigned a, unsigned b);
uint64_t __aeabi_idivmod(int a, int b);
uint64_t __aeabi_uidivmod(unsigned a, unsigned b);
int64_t __aeabi_lmul(int64_t a, int64_t b);
int64_t __aeabi_llsl(int64_t a, int bits);
uint64_t __aeabi_llsr(uint64_t a, int bits);
int64_t __aeabi_lasr(int64_t a, int bits);
int __aeabi_lcmp(int64_t a, int64_t b);
int __aeabi_ulcmp(uint64_t a, uint64_t b);
uint64_t __aeabi_f2d(uint32_t a);
uint32_t __aeabi_d2f(uint64_t a);
int __aeabi_atexit(void *arg, void (*function)(void *), void *dso);
void *__aeabi_read_tp(void);
${armFloatHelpers("f", "uint32_t")}${armFloatHelpers("d", "uint64_t")}${["", "4", "8"].map(armMemoryHelpers).join("")}`;

function armFloatHelpers(letter: string, bits: string): string {
  const operands = `(${bits} a, ${bits} b);`;
  const integers = Object.entries({ i: "int", ui: "unsigned", l: "int64_t", ul: "uint64_t" });
  return [
    ...["add", "sub", "rsub", "mul", "div"].map((name) => `${bits} __aeabi_${letter}${name}${operands}`),
    ...["eq", "lt", "le", "ge", "gt", "un"].map((name) => `int __aeabi_${letter}cmp${name}${operands}`),
    ...integers.map(([name, type]) => `${type} __aeabi_${letter}2${name}z(${bits} a);`),
    ...integers.map(([name, type]) => `${bits} __aeabi_${name}2${letter}(${type} a);`),
    "",
  ].join("\n");
}

function armMemoryHelpers(alignment: string): string {
  return `
void __aeabi_memcpy${alignment}(void *dest, const void *src, size_t n); // dest[n] src[n]
void __aeabi_memmove${alignment}(void *dest, const void *src, size_t n); // dest[n] src[n]
void __aeabi_memset${alignment}(void *s, size_t n, int c); // s[n]
void __aeabi_memclr${alignment}(void *s, size_t n); // s[n]`;
}
