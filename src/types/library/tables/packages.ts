/** Libraries that common Unix programs link to: gettext, SELinux, ACLs, capabilities, termcap, GMP and PCRE2. */
export const PACKAGES = `
char *gettext(const char *message);
char *dgettext(const char *domain, const char *message);
char *dcgettext(const char *domain, const char *message, int category);
char *ngettext(const char *singular, const char *plural, unsigned long n);
char *dngettext(const char *domain, const char *singular, const char *plural, unsigned long n);
char *dcngettext(const char *domain, const char *singular, const char *plural, unsigned long n, int category);
char *textdomain(const char *domain);
char *bindtextdomain(const char *domain, const char *directory);
char *bind_textdomain_codeset(const char *domain, const char *codeset);

typedef struct context_s_t *context_t;
typedef unsigned short security_class_t;
int is_selinux_enabled(void);
void freecon(char *context);
int getcon(char **context); // *context
int getfilecon(const char *path, char **context); // *context
int lgetfilecon(const char *path, char **context); // *context
int fgetfilecon(int fd, char **context); // *context
int getfscreatecon(char **context); // *context
int setfilecon(const char *path, const char *context);
int lsetfilecon(const char *path, const char *context);
int fsetfilecon(int fd, const char *context);
int setfscreatecon(const char *context);
int setexeccon(const char *context);
int security_check_context(const char *context);
int security_compute_create(const char *source, const char *target, security_class_t object_class,
  char **context); // *context
security_class_t mode_to_security_class(mode_t mode);
security_class_t string_to_security_class(const char *name);
int matchpathcon(const char *path, mode_t mode, char **context); // *context
struct selabel_handle *selabel_open(unsigned backend, const struct selinux_opt *options, unsigned count);
int selabel_lookup(struct selabel_handle *handle, char **context, const char *key, int type); // *context
void selabel_close(struct selabel_handle *handle);
context_t context_new(const char *text);
void context_free(context_t context);
const char *context_str(context_t context);
const char *context_type_get(context_t context);
const char *context_range_get(context_t context);
const char *context_role_get(context_t context);
const char *context_user_get(context_t context);
int context_type_set(context_t context, const char *type);
int context_range_set(context_t context, const char *range);
int context_role_set(context_t context, const char *role);
int context_user_set(context_t context, const char *user);

typedef struct __acl_ext *acl_t;
typedef struct __acl_entry_ext *acl_entry_t;
acl_t acl_get_fd(int fd);
acl_t acl_get_file(const char *path, unsigned type);
acl_t acl_from_mode(mode_t mode);
acl_t acl_from_text(const char *text);
char *acl_to_text(acl_t acl, ssize_t *length); // *length
int acl_set_fd(int fd, acl_t acl);
int acl_set_file(const char *path, unsigned type, acl_t acl);
int acl_delete_def_file(const char *path);
int acl_entries(acl_t acl);
int acl_extended_file(const char *path);
int acl_get_entry(acl_t acl, int which, acl_entry_t *entry); // *entry
int acl_get_tag_type(acl_entry_t entry, int *tag); // *tag
int acl_free(void *object);
int attr_copy_check_permissions(const char *name, struct error_context *context);
int attr_copy_fd(const char *src_path, int src_fd, const char *dest_path, int dest_fd,
  int (*check)(const char *, struct error_context *), struct error_context *context);
int attr_copy_file(const char *src_path, const char *dest_path,
  int (*check)(const char *, struct error_context *), struct error_context *context);
typedef struct _cap_struct *cap_t;
cap_t cap_get_file(const char *path);
cap_t cap_get_proc(void);
int cap_set_proc(cap_t capabilities);
cap_t cap_from_text(const char *text);
char *cap_to_text(cap_t capabilities, ssize_t *length); // *length
int cap_free(void *object);

char PC;
char *BC;
char *UP;
short ospeed;
struct term *cur_term;
int tgetent(char *buf, const char *terminal);
int tgetflag(const char *id);
int tgetnum(const char *id);
char *tgetstr(const char *id, char **area); // *area
char *tgoto(const char *capability, int column, int row);
int tputs(const char *s, int lines, int (*put)(int));
int setupterm(const char *terminal, int fd, int *status); // *status
int tigetflag(const char *name);
int tigetnum(const char *name);
char *tigetstr(const char *name);
char *tparm(const char *capability, ...); // optional=9
int putp(const char *s);

typedef struct __mpz_struct *mpz_ptr;
typedef const struct __mpz_struct *mpz_srcptr;
struct __mpz_struct { int _mp_alloc, _mp_size; unsigned long *_mp_d; };
void __gmpz_init(mpz_ptr n); // *n
void __gmpz_inits(mpz_ptr n, ...); // null-terminated *n
void __gmpz_clear(mpz_ptr n); // *n
void __gmpz_clears(mpz_ptr n, ...); // null-terminated *n
void __gmpz_init_set(mpz_ptr n, mpz_srcptr value); // *n *value
void __gmpz_init_set_si(mpz_ptr n, long value); // *n
void __gmpz_init_set_ui(mpz_ptr n, unsigned long value); // *n
int __gmpz_init_set_str(mpz_ptr n, const char *s, int base); // *n
void __gmpz_set(mpz_ptr n, mpz_srcptr value); // *n *value
void __gmpz_set_si(mpz_ptr n, long value); // *n
void __gmpz_set_ui(mpz_ptr n, unsigned long value); // *n
int __gmpz_set_str(mpz_ptr n, const char *s, int base); // *n
long __gmpz_get_si(mpz_srcptr n); // *n
unsigned long __gmpz_get_ui(mpz_srcptr n); // *n
char *__gmpz_get_str(char *buf, int base, mpz_srcptr n); // *n
size_t __gmpz_out_str(FILE *stream, int base, mpz_srcptr n); // *n
size_t __gmpz_sizeinbase(mpz_srcptr n, int base); // *n
int __gmpz_cmp(mpz_srcptr a, mpz_srcptr b); // *a *b
int __gmpz_cmp_ui(mpz_srcptr a, unsigned long b); // *a
int __gmpz_divisible_ui_p(mpz_srcptr a, unsigned long b); // *a
unsigned long __gmpz_scan1(mpz_srcptr n, unsigned long start); // *n
void __gmpz_add(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_sub(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_mul(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_mod(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_gcd(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_divexact(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_tdiv_q(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_tdiv_r(mpz_ptr result, mpz_srcptr a, mpz_srcptr b); // *result *a *b
void __gmpz_add_ui(mpz_ptr result, mpz_srcptr a, unsigned long b); // *result *a
void __gmpz_sub_ui(mpz_ptr result, mpz_srcptr a, unsigned long b); // *result *a
void __gmpz_mul_ui(mpz_ptr result, mpz_srcptr a, unsigned long b); // *result *a
unsigned long __gmpz_tdiv_q_ui(mpz_ptr result, mpz_srcptr a, unsigned long b); // *result *a
void __gmpz_mul_2exp(mpz_ptr result, mpz_srcptr n, unsigned long bits); // *result *n
void __gmpz_fdiv_q_2exp(mpz_ptr result, mpz_srcptr n, unsigned long bits); // *result *n
void __gmpz_tdiv_q_2exp(mpz_ptr result, mpz_srcptr n, unsigned long bits); // *result *n
void __gmpz_powm(mpz_ptr result, mpz_srcptr base, mpz_srcptr exponent,
  mpz_srcptr modulus); // *result *base *exponent *modulus
void __gmpz_powm_ui(mpz_ptr result, mpz_srcptr base, unsigned long exponent,
  mpz_srcptr modulus); // *result *base *modulus

typedef struct pcre2_real_code_8 pcre2_code_8;
typedef struct pcre2_real_compile_context_8 pcre2_compile_context_8;
typedef struct pcre2_real_general_context_8 pcre2_general_context_8;
typedef struct pcre2_real_jit_stack_8 pcre2_jit_stack_8;
typedef struct pcre2_real_match_context_8 pcre2_match_context_8;
typedef struct pcre2_real_match_data_8 pcre2_match_data_8;
pcre2_code_8 *pcre2_compile_8(const uint8_t *pattern, size_t length, uint32_t options, int *error_code,
  size_t *error_offset, pcre2_compile_context_8 *context); // *error_code *error_offset
void pcre2_code_free_8(pcre2_code_8 *code);
pcre2_compile_context_8 *pcre2_compile_context_create_8(pcre2_general_context_8 *general);
void pcre2_compile_context_free_8(pcre2_compile_context_8 *context);
int pcre2_config_8(uint32_t what, void *result);
pcre2_general_context_8 *pcre2_general_context_create_8(void *(*allocate)(size_t, void *),
  void (*release)(void *, void *), void *arg);
int pcre2_get_error_message_8(int code, uint8_t *buf, size_t size); // buf[size]
size_t *pcre2_get_ovector_pointer_8(pcre2_match_data_8 *match);
int pcre2_jit_compile_8(pcre2_code_8 *code, uint32_t options);
void pcre2_jit_stack_assign_8(pcre2_match_context_8 *context, pcre2_jit_stack_8 *(*get_stack)(void *), void *arg);
pcre2_jit_stack_8 *pcre2_jit_stack_create_8(size_t size, size_t greatest_size, pcre2_general_context_8 *general);
void pcre2_jit_stack_free_8(pcre2_jit_stack_8 *stack);
const uint8_t *pcre2_maketables_8(pcre2_general_context_8 *general);
int pcre2_match_8(const pcre2_code_8 *code, const uint8_t *subject, size_t length, size_t start, uint32_t options,
  pcre2_match_data_8 *match, pcre2_match_context_8 *context);
pcre2_match_context_8 *pcre2_match_context_create_8(pcre2_general_context_8 *general);
pcre2_match_data_8 *pcre2_match_data_create_8(uint32_t count, pcre2_general_context_8 *general);
pcre2_match_data_8 *pcre2_match_data_create_from_pattern_8(const pcre2_code_8 *code,
  pcre2_general_context_8 *general);
void pcre2_match_data_free_8(pcre2_match_data_8 *match);
int pcre2_pattern_info_8(const pcre2_code_8 *code, uint32_t what, void *result);
int pcre2_set_character_tables_8(pcre2_compile_context_8 *context, const uint8_t *tables);
int pcre2_set_compile_extra_options_8(pcre2_compile_context_8 *context, uint32_t options);
int pcre2_set_depth_limit_8(pcre2_match_context_8 *context, uint32_t limit);
`;
