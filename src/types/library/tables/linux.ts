/** Linux's own system calls, and glibc's extensions. */
export const LINUX = `
FILE *stdin;
FILE *stdout;
FILE *stderr;
char **__environ;
char **_environ;
char *program_invocation_name;
char *program_invocation_short_name;
char *__progname;
char *__progname_full;
char *__tzname[2];
int __daylight;
long __timezone;
unsigned error_message_count;
int error_one_per_line;
void (*error_print_progname)(void);
void (*obstack_alloc_failed_handler)(void);
int obstack_exit_failure;
unsigned long re_syntax_options;
const char *argp_program_version;
const char *argp_program_bug_address;
int argp_err_exit_status;

void error(int status, int errnum, const char *format, ...); // printf exits-if=status
void error_at_line(int status, int errnum, const char *file, unsigned line, const char *format,
  ...); // printf exits-if=status
int on_exit(void (*function)(int, void *), void *arg);
char *secure_getenv(const char *name);
int clearenv(void);
unsigned long getauxval(unsigned long type);
const char *gnu_get_libc_version(void);
void *memalign(size_t alignment, size_t size);
void *pvalloc(size_t size);
size_t malloc_usable_size(void *ptr);
int malloc_trim(size_t pad);
void malloc_stats(void);
int mallopt(int parameter, int value);
void mtrace(void);
void muntrace(void);
void *mempcpy(void *dest, const void *src, size_t n); // dest[n] src[n]
void *memrchr(const void *s, int c, size_t n); // s[n]
void *rawmemchr(const void *s, int c);
char *strchrnul(const char *s, int c);
char *strerror_r(int errnum, char *buf, size_t size); // buf[size]
const char *strerrordesc_np(int errnum);
const char *strerrorname_np(int errnum);
const char *sigabbrev_np(int sig);
const char *sigdescr_np(int sig);
int strverscmp(const char *s1, const char *s2);
wchar_t *wcschrnul(const wchar_t *s, wchar_t wc);
wchar_t *wmempcpy(wchar_t *dest, const wchar_t *src, size_t n);
void qsort_r(void *base, size_t count, size_t size, int (*compare)(const void *, const void *, void *),
  void *arg); // base[count*size]
void tdestroy(void *root, void (*free_key)(void *));
int random_r(struct random_data *state, int32_t *result); // *result
int srandom_r(unsigned seed, struct random_data *state);
int initstate_r(unsigned seed, char *buf, size_t size, struct random_data *state); // buf[size]
int feenableexcept(int exceptions);
int fedisableexcept(int exceptions);
int fegetexcept(void);
int fcloseall(void);
char *canonicalize_file_name(const char *path);
char *get_current_dir_name(void);
int eaccess(const char *path, int mode);
int euidaccess(const char *path, int mode);
int group_member(gid_t gid);
int versionsort(const struct dirent **a, const struct dirent **b); // *a *b
int glob_pattern_p(const char *pattern, int quotes);
int execvpe(const char *file, char *const argv[], char *const envp[]);
int get_nprocs(void);
int get_nprocs_conf(void);
long get_phys_pages(void);
long get_avphys_pages(void);
unsigned gnu_dev_major(dev_t device);
unsigned gnu_dev_minor(dev_t device);
dev_t gnu_dev_makedev(unsigned major, unsigned minor);
int sigisemptyset(const sigset_t *set); // *set
int sigandset(sigset_t *result, const sigset_t *a, const sigset_t *b); // *result *a *b
int sigorset(sigset_t *result, const sigset_t *a, const sigset_t *b); // *result *a *b
void psiginfo(const siginfo_t *info, const char *message); // *info
sighandler_t sysv_signal(int sig, sighandler_t handler);
sighandler_t bsd_signal(int sig, sighandler_t handler);
void *dlvsym(void *handle, const char *name, const char *version);
void *dlmopen(long space, const char *path, int flags);
int dlinfo(void *handle, int request, void *info);
int dl_iterate_phdr(int (*visit)(struct dl_phdr_info *, size_t, void *), void *arg);
FILE *setmntent(const char *path, const char *mode);
struct mntent *getmntent(FILE *stream);
struct mntent *getmntent_r(FILE *stream, struct mntent *entry, char *buf, int size); // *entry buf[size]
int addmntent(FILE *stream, const struct mntent *entry); // *entry
int endmntent(FILE *stream);
char *hasmntopt(const struct mntent *entry, const char *option); // *entry
struct passwd *fgetpwent(FILE *stream);
struct group *fgetgrent(FILE *stream);
int putpwent(const struct passwd *pw, FILE *stream); // *pw
int putgrent(const struct group *gr, FILE *stream); // *gr
struct spwd *getspnam(const char *name);
struct spwd *getspent(void);
void setspent(void);
void endspent(void);
int lckpwdf(void);
int ulckpwdf(void);
struct utmp *getutent(void);
void setutent(void);
void endutent(void);
int utmpname(const char *path);
int innetgr(const char *netgroup, const char *host, const char *user, const char *domain);
int gethostbyname_r(const char *name, struct hostent *host, char *buf, size_t size, struct hostent **result,
  int *code); // *host buf[size] *result *code
int argp_parse(const struct argp *parser, int argc, char **argv, unsigned flags, int *index,
  void *input); // *index
void argp_error(const struct argp_state *state, const char *format, ...); // printf
void argp_failure(const struct argp_state *state, int status, int errnum, const char *format, ...); // printf
void argp_usage(const struct argp_state *state);
void argp_help(const struct argp *parser, FILE *stream, unsigned flags, char *name);
void argp_state_help(const struct argp_state *state, FILE *stream, unsigned flags);
const char *re_compile_pattern(const char *pattern, size_t length, regex_t *regex); // pattern[length] *regex
int re_compile_fastmap(regex_t *regex); // *regex
regoff_t re_match(regex_t *regex, const char *s, regoff_t length, regoff_t start,
  struct re_registers *registers); // *regex *registers
regoff_t re_search(regex_t *regex, const char *s, regoff_t length, regoff_t start, regoff_t range,
  struct re_registers *registers); // *regex *registers
unsigned long re_set_syntax(unsigned long syntax);
int _obstack_begin(struct obstack *stack, int size, int alignment, void *(*allocate)(long),
  void (*release)(void *)); // *stack
int _obstack_begin_1(struct obstack *stack, int size, int alignment, void *(*allocate)(void *, long),
  void (*release)(void *, void *), void *arg); // *stack
void _obstack_newchunk(struct obstack *stack, int length); // *stack
int _obstack_memory_used(struct obstack *stack); // *stack
void obstack_free(struct obstack *stack, void *object); // *stack
void _obstack_free(struct obstack *stack, void *object); // *stack
int obstack_printf(struct obstack *stack, const char *format, ...); // printf *stack
int obstack_vprintf(struct obstack *stack, const char *format, va_list args); // *stack
int pthread_setname_np(pthread_t thread, const char *name);
int pthread_getattr_np(pthread_t thread, pthread_attr_t *attr); // *attr
int pthread_getaffinity_np(pthread_t thread, size_t size, cpu_set_t *set); // set[size]
int pthread_setaffinity_np(pthread_t thread, size_t size, const cpu_set_t *set); // set[size]
int pthread_tryjoin_np(pthread_t thread, void **result); // *result
int pthread_timedjoin_np(pthread_t thread, void **result, const struct timespec *deadline); // *result *deadline
int thrd_create(pthread_t *thread, int (*start)(void *), void *arg); // *thread
int thrd_join(pthread_t thread, int *result); // *result
int thrd_detach(pthread_t thread);
int thrd_equal(pthread_t a, pthread_t b);
pthread_t thrd_current(void);
_Noreturn void thrd_exit(int result);
int thrd_sleep(const struct timespec *duration, struct timespec *remaining); // *duration *remaining
void thrd_yield(void);
void call_once(void *once, void (*function)(void));
int mtx_init(void *mutex, int type);
int mtx_lock(void *mutex);
int mtx_trylock(void *mutex);
int mtx_timedlock(void *mutex, const struct timespec *deadline); // *deadline
int mtx_unlock(void *mutex);
void mtx_destroy(void *mutex);
int cnd_init(void *cond);
int cnd_signal(void *cond);
int cnd_broadcast(void *cond);
int cnd_wait(void *cond, void *mutex);
int cnd_timedwait(void *cond, void *mutex, const struct timespec *deadline); // *deadline
void cnd_destroy(void *cond);
int tss_create(unsigned *key, void (*destroy)(void *)); // *key
void *tss_get(unsigned key);
int tss_set(unsigned key, void *value);
void tss_delete(unsigned key);

int dup3(int old_fd, int new_fd, int flags);
int pipe2(int fds[2], int flags);
int close_range(unsigned first_fd, unsigned last_fd, int flags);
int syncfs(int fd);
int sync_file_range(int fd, off64_t offset, off64_t length, unsigned flags);
int fallocate(int fd, int mode, off_t offset, off_t length);
ssize_t readahead(int fd, off64_t offset, size_t count);
ssize_t sendfile(int out_fd, int in_fd, off_t *offset, size_t count); // *offset
ssize_t copy_file_range(int in_fd, off64_t *in_offset, int out_fd, off64_t *out_offset, size_t count,
  unsigned flags); // *in_offset *out_offset
ssize_t splice(int in_fd, off64_t *in_offset, int out_fd, off64_t *out_offset, size_t count,
  unsigned flags); // *in_offset *out_offset
ssize_t tee(int in_fd, int out_fd, size_t count, unsigned flags);
ssize_t vmsplice(int fd, const struct iovec *iov, size_t count, unsigned flags);
ssize_t getdents64(int fd, void *buf, size_t size); // buf[size]
int statx(int dirfd, const char *path, int flags, unsigned mask, struct statx *stx); // *stx
int renameat2(int old_dirfd, const char *old_path, int new_dirfd, const char *new_path, unsigned flags);
int futimesat(int dirfd, const char *path, const struct timeval times[2]);
ssize_t getxattr(const char *path, const char *name, void *value, size_t size); // value[size]
ssize_t lgetxattr(const char *path, const char *name, void *value, size_t size); // value[size]
ssize_t fgetxattr(int fd, const char *name, void *value, size_t size); // value[size]
int setxattr(const char *path, const char *name, const void *value, size_t size, int flags); // value[size]
int lsetxattr(const char *path, const char *name, const void *value, size_t size, int flags); // value[size]
int fsetxattr(int fd, const char *name, const void *value, size_t size, int flags); // value[size]
ssize_t listxattr(const char *path, char *names, size_t size); // names[size]
ssize_t llistxattr(const char *path, char *names, size_t size); // names[size]
ssize_t flistxattr(int fd, char *names, size_t size); // names[size]
int removexattr(const char *path, const char *name);
int lremovexattr(const char *path, const char *name);
int fremovexattr(int fd, const char *name);
int ppoll(struct pollfd *fds, nfds_t count, const struct timespec *timeout, const sigset_t *mask); // *timeout *mask
int epoll_create(int size);
int epoll_create1(int flags);
int epoll_ctl(int epoll_fd, int operation, int fd, struct epoll_event *event); // *event
int epoll_wait(int epoll_fd, struct epoll_event *events, int count, int timeout);
int epoll_pwait(int epoll_fd, struct epoll_event *events, int count, int timeout, const sigset_t *mask); // *mask
int eventfd(unsigned initial, int flags);
int eventfd_read(int fd, uint64_t *value); // *value
int eventfd_write(int fd, uint64_t value);
int signalfd(int fd, const sigset_t *mask, int flags); // *mask
int timerfd_create(clockid_t clock, int flags);
int timerfd_gettime(int fd, struct itimerspec *value); // *value
int timerfd_settime(int fd, int flags, const struct itimerspec *value,
  struct itimerspec *old_value); // *value *old_value
int inotify_init(void);
int inotify_init1(int flags);
int inotify_add_watch(int fd, const char *path, uint32_t mask);
int inotify_rm_watch(int fd, int watch);
int sendmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags);
int recvmmsg(int fd, struct mmsghdr *messages, unsigned count, int flags, struct timespec *timeout); // *timeout
mqd_t mq_open(const char *name, int flags, ...); // optional=2
int mq_close(mqd_t queue);
int mq_unlink(const char *name);
int mq_getattr(mqd_t queue, struct mq_attr *attr);
int mq_send(mqd_t queue, const char *message, size_t size, unsigned priority); // message[size]
ssize_t mq_receive(mqd_t queue, char *message, size_t size, unsigned *priority); // message[size] *priority
int memfd_create(const char *name, unsigned flags);
void *mremap(void *address, size_t old_length, size_t new_length, int flags, ...); // optional=1
ssize_t getrandom(void *buf, size_t size, unsigned flags); // buf[size]
int prctl(int option, ...); // optional=4
long ptrace(unsigned request, ...); // optional=3
int personality(unsigned long persona);
int clone(int (*start)(void *), void *stack, int flags, void *arg, ...); // optional=3
int unshare(int flags);
int setns(int fd, int type);
pid_t gettid(void);
int tgkill(pid_t pid, pid_t tid, int sig);
int getresuid(uid_t *real, uid_t *effective, uid_t *saved); // *real *effective *saved
int getresgid(gid_t *real, gid_t *effective, gid_t *saved); // *real *effective *saved
int setresuid(uid_t real, uid_t effective, uid_t saved);
int setresgid(gid_t real, gid_t effective, gid_t saved);
int setfsuid(uid_t uid);
int setfsgid(gid_t gid);
int capget(void *header, void *data);
int capset(void *header, const void *data);
int prlimit(pid_t pid, int resource, const struct rlimit *limit, struct rlimit *old_limit); // *limit *old_limit
int sched_getaffinity(pid_t pid, size_t size, cpu_set_t *set); // set[size]
int sched_setaffinity(pid_t pid, size_t size, const cpu_set_t *set); // set[size]
int sched_getcpu(void);
int sched_getparam(pid_t pid, struct sched_param *param); // *param
int sched_setparam(pid_t pid, const struct sched_param *param); // *param
int sched_getscheduler(pid_t pid);
int sched_setscheduler(pid_t pid, int policy, const struct sched_param *param); // *param
int sysinfo(struct sysinfo *info); // *info
int klogctl(int type, char *buf, int size);
int mount(const char *source, const char *target, const char *type, unsigned long flags, const void *data);
int umount(const char *target);
int umount2(const char *target, int flags);
int swapon(const char *path, int flags);
int swapoff(const char *path);
int reboot(int command);
int vhangup(void);
int setdomainname(const char *name, size_t length); // name[length]
`;
