/** The types of glibc on Linux. A field whose name starts with two underscores is not for programs. */

/** Alike on every processor. */
export const LINUX_TYPES = `
typedef unsigned mode_t;
typedef uint64_t dev_t;
typedef unsigned long ino_t;
typedef long off_t;
typedef int64_t off64_t;
typedef long suseconds_t;
typedef unsigned long rlim_t;
typedef unsigned long nfds_t;
typedef unsigned speed_t;
typedef unsigned tcflag_t;
typedef int regoff_t;
typedef int mqd_t;
typedef unsigned wint_t;
typedef unsigned long wctype_t;
typedef const int32_t *wctrans_t;
typedef unsigned long pthread_t;
typedef unsigned pthread_key_t;
typedef int pthread_once_t;
typedef struct _IO_FILE FILE;
typedef struct __dirstream DIR;
typedef struct __locale_struct *locale_t;
typedef struct __jmp_buf_tag jmp_buf[1];
typedef struct re_pattern_buffer regex_t;
typedef struct cpu_set_t cpu_set_t;
typedef struct fpos_t fpos_t;
typedef struct fpos64_t fpos64_t;
typedef struct mbstate_t mbstate_t;
typedef struct sigset_t sigset_t;
struct _IO_FILE { int _flags;
  char *_IO_read_ptr, *_IO_read_end, *_IO_read_base, *_IO_write_base, *_IO_write_ptr, *_IO_write_end;
  char *_IO_buf_base, *_IO_buf_end, *_IO_save_base, *_IO_backup_base, *_IO_save_end;
  struct _IO_marker *_markers; struct _IO_FILE *_chain; int _fileno, _flags2; off_t _old_offset;
  unsigned short _cur_column; signed char _vtable_offset; char _shortbuf[1]; void *_lock; off64_t _offset;
  struct _IO_codecvt *_codecvt; struct _IO_wide_data *_wide_data; struct _IO_FILE *_freeres_list;
  void *_freeres_buf; size_t __pad5; int _mode; char _unused2[60 - 5 * sizeof(void *)]; };
struct mbstate_t { int __count; unsigned __value; };
struct fpos_t { off_t __pos; mbstate_t __state; };
struct fpos64_t { off64_t __pos; mbstate_t __state; };
struct sigset_t { unsigned long __val[128 / sizeof(long)]; };
struct cpu_set_t { unsigned long __bits[128 / sizeof(long)]; };
struct fd_set { long fds_bits[128 / sizeof(long)]; };
struct dirent { ino_t d_ino; off_t d_off; unsigned short d_reclen; unsigned char d_type; char d_name[256]; };
struct dirent64 { uint64_t d_ino; off64_t d_off; unsigned short d_reclen; unsigned char d_type;
  char d_name[256]; };
struct rlimit64 { uint64_t rlim_cur, rlim_max; };
struct passwd { char *pw_name, *pw_passwd; uid_t pw_uid; gid_t pw_gid; char *pw_gecos, *pw_dir, *pw_shell; };
struct spwd { char *sp_namp, *sp_pwdp; long sp_lstchg, sp_min, sp_max, sp_warn, sp_inact, sp_expire;
  unsigned long sp_flag; };
struct mntent { char *mnt_fsname, *mnt_dir, *mnt_type, *mnt_opts; int mnt_freq, mnt_passno; };
struct utsname { char sysname[65], nodename[65], release[65], version[65], machine[65], domainname[65]; };
struct lconv { char *decimal_point, *thousands_sep, *grouping, *int_curr_symbol, *currency_symbol,
  *mon_decimal_point, *mon_thousands_sep, *mon_grouping, *positive_sign, *negative_sign;
  char int_frac_digits, frac_digits, p_cs_precedes, p_sep_by_space, n_cs_precedes, n_sep_by_space, p_sign_posn,
  n_sign_posn, int_p_cs_precedes, int_p_sep_by_space, int_n_cs_precedes, int_n_sep_by_space, int_p_sign_posn,
  int_n_sign_posn; };
struct sched_param { int sched_priority; };
struct sysinfo { long uptime;
  unsigned long loads[3], totalram, freeram, sharedram, bufferram, totalswap, freeswap;
  unsigned short procs, pad; unsigned long totalhigh, freehigh; unsigned mem_unit;
  char __reserved[16 - 2 * sizeof(long)]; };
struct statx_timestamp { int64_t tv_sec; uint32_t tv_nsec; int __reserved; };
struct statx { uint32_t stx_mask, stx_blksize; uint64_t stx_attributes; uint32_t stx_nlink, stx_uid, stx_gid;
  uint16_t stx_mode, __spare0; uint64_t stx_ino, stx_size, stx_blocks, stx_attributes_mask;
  struct statx_timestamp stx_atime, stx_btime, stx_ctime, stx_mtime;
  uint32_t stx_rdev_major, stx_rdev_minor, stx_dev_major, stx_dev_minor; uint64_t __spare2[14]; };
struct glob_t { size_t gl_pathc; char **gl_pathv; size_t gl_offs; int gl_flags;
  void *gl_closedir, *gl_readdir, *gl_opendir, *gl_lstat, *gl_stat; };
struct wordexp_t { size_t we_wordc; char **we_wordv; size_t we_offs; };
struct re_pattern_buffer { void *buffer; unsigned long allocated, used, syntax; char *fastmap;
  unsigned char *translate; size_t re_nsub; unsigned __flags; };
struct re_registers { unsigned num_regs; regoff_t *start, *end; };
struct obstack { long chunk_size; struct _obstack_chunk *chunk; char *object_base, *next_free, *chunk_limit;
  ptrdiff_t temp; int alignment_mask; void *chunkfun, *freefun, *extra_arg; unsigned __flags; };
struct posix_spawn_file_actions_t { int __allocated, __used; void *__actions; int __pad[16]; };
struct posix_spawnattr_t { short __flags; pid_t __pgrp; sigset_t __sd, __ss; int __sp, __policy, __pad[16]; };
struct sockaddr { unsigned short sa_family; char sa_data[14]; };
struct sockaddr_in { unsigned short sin_family; uint16_t sin_port; struct in_addr sin_addr;
  unsigned char sin_zero[8]; };
struct sockaddr_in6 { unsigned short sin6_family; uint16_t sin6_port; uint32_t sin6_flowinfo;
  struct in6_addr sin6_addr; uint32_t sin6_scope_id; };
struct sockaddr_un { unsigned short sun_family; char sun_path[108]; };
struct addrinfo { int ai_flags, ai_family, ai_socktype, ai_protocol; socklen_t ai_addrlen;
  struct sockaddr *ai_addr; char *ai_canonname; struct addrinfo *ai_next; };
struct msghdr { void *msg_name; socklen_t msg_namelen; struct iovec *msg_iov; size_t msg_iovlen;
  void *msg_control; size_t msg_controllen; int msg_flags; };
struct cmsghdr { size_t cmsg_len; int cmsg_level, cmsg_type; };
union epoll_data { void *ptr; int fd; uint32_t u32; uint64_t u64; };
union pthread_cond_t { char __size[48]; long long __align; };
union pthread_rwlockattr_t { char __size[8]; long __align; };
union pthread_barrier_t { char __size[3 * sizeof(long) + 8]; long __align; };
union sem_t { char __size[4 * sizeof(long)]; long __align; };
`;

/** What the processors below share, unless they say otherwise. */
const USUAL = `
struct sigaction { sighandler_t sa_handler; sigset_t sa_mask; int sa_flags; void (*sa_restorer)(void); };
struct stack_t { void *ss_sp; int ss_flags; size_t ss_size; };
struct termios { tcflag_t c_iflag, c_oflag, c_cflag, c_lflag; unsigned char c_line, c_cc[32];
  speed_t c_ispeed, c_ospeed; };
struct statfs { long f_type, f_bsize; unsigned long f_blocks, f_bfree, f_bavail, f_files, f_ffree;
  int f_fsid[2]; long f_namelen, f_frsize, f_flags, f_spare[4]; };
struct epoll_event { uint32_t events; union epoll_data data; };
struct flock { short l_type, l_whence; off_t l_start, l_len; pid_t l_pid; };
union pthread_mutexattr_t { char __size[4]; int __align; };
union pthread_condattr_t { char __size[4]; int __align; };
`;

const USUAL_64 = `
struct stat { dev_t st_dev; ino_t st_ino; mode_t st_mode; unsigned st_nlink; uid_t st_uid; gid_t st_gid;
  dev_t st_rdev, __pad1; off_t st_size; int st_blksize, __pad2; long st_blocks;
  struct timespec st_atim, st_mtim, st_ctim; int __reserved[2]; };
struct statvfs { unsigned long f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail,
  f_fsid, f_flag, f_namemax; int __f_spare[6]; };
struct siginfo_t { int si_signo, si_errno, si_code, __pad0; pid_t si_pid; uid_t si_uid; int si_status;
  long si_utime, si_stime; int __rest[20]; };
union pthread_attr_t { char __size[56]; long __align; };
union pthread_mutex_t { char __size[40]; long __align; };
union pthread_rwlock_t { char __size[56]; long __align; };
${USUAL}`;

const USUAL_32 = `
struct statvfs { unsigned long f_bsize, f_frsize, f_blocks, f_bfree, f_bavail, f_files, f_ffree, f_favail,
  f_fsid; int __f_unused; unsigned long f_flag, f_namemax; int __f_spare[6]; };
struct statvfs64 { unsigned long f_bsize, f_frsize; uint64_t f_blocks, f_bfree, f_bavail, f_files, f_ffree,
  f_favail; unsigned long f_fsid; int __f_unused; unsigned long f_flag, f_namemax; int __f_spare[6]; };
struct siginfo_t { int si_signo, si_errno, si_code; pid_t si_pid; uid_t si_uid; int si_status;
  long si_utime, si_stime; int __rest[24]; };
union pthread_attr_t { char __size[36]; long __align; };
union pthread_mutex_t { char __size[24]; long __align; };
union pthread_rwlock_t { char __size[32]; long __align; };
${USUAL}`;

/** Login records keep 32-bit times where 32-bit programs may share the file. */
function loginRecord(word: string): string {
  return `
struct utmpx { short ut_type; pid_t ut_pid; char ut_line[32], ut_id[4], ut_user[32], ut_host[256];
  short ut_exit[2]; ${word} ut_session; struct { ${word} tv_sec, tv_usec; } ut_tv; int ut_addr_v6[4];
  char __reserved[20]; };`;
}

function jumpBuffer(registers: string): string {
  return `\nstruct __jmp_buf_tag { ${registers}; int __mask_was_saved; sigset_t __saved_mask; };`;
}

/** By processor and pointer size. The first definition of a name counts. */
export const PROCESSOR_TYPES: Readonly<Record<string, () => string>> = {
  "x86:8": () => `
struct stat { dev_t st_dev; ino_t st_ino; unsigned long st_nlink; mode_t st_mode; uid_t st_uid; gid_t st_gid;
  int __pad0; dev_t st_rdev; off_t st_size; long st_blksize, st_blocks;
  struct timespec st_atim, st_mtim, st_ctim; long __reserved[3]; };
struct epoll_event { uint32_t events; union epoll_data data; } __attribute__((packed));
${jumpBuffer("long __jmpbuf[8]")}${loginRecord("int")}${USUAL_64}`,

  "AARCH64:8": () => `
typedef unsigned wchar_t;
union pthread_attr_t { char __size[64]; long __align; };
union pthread_mutex_t { char __size[48]; long __align; };
union pthread_mutexattr_t { char __size[8]; int __align; };
union pthread_condattr_t { char __size[8]; int __align; };
${jumpBuffer("long __jmpbuf[22]")}${loginRecord("long")}${USUAL_64}`,

  "RISCV:8": () => `${jumpBuffer("long __jmpbuf[26]")}${loginRecord("int")}${USUAL_64}`,

  "x86:4": () => `
struct stat { dev_t st_dev; unsigned short __pad1; ino_t st_ino; mode_t st_mode; unsigned st_nlink;
  uid_t st_uid; gid_t st_gid; dev_t st_rdev; unsigned short __pad2; off_t st_size; long st_blksize, st_blocks;
  struct timespec st_atim, st_mtim, st_ctim; unsigned long __reserved[2]; };
struct stat64 { dev_t st_dev; unsigned __pad1; ino_t __st_ino; mode_t st_mode; unsigned st_nlink;
  uid_t st_uid; gid_t st_gid; dev_t st_rdev; unsigned __pad2; off64_t st_size; long st_blksize;
  int64_t st_blocks; struct timespec st_atim, st_mtim, st_ctim; uint64_t st_ino; };
struct statfs64 { int f_type, f_bsize; uint64_t f_blocks, f_bfree, f_bavail, f_files, f_ffree;
  int f_fsid[2], f_namelen, f_frsize, f_flags, f_spare[4]; };
struct epoll_event { uint32_t events; union epoll_data data; } __attribute__((packed));
void *___tls_get_addr(void *index) __attribute__((regparm(3)));
void __pthread_register_cancel(void *buf) __attribute__((regparm(3)));
void __pthread_unregister_cancel(void *buf) __attribute__((regparm(3)));
_Noreturn void __pthread_unwind_next(void *buf) __attribute__((regparm(3)));
${jumpBuffer("int __jmpbuf[6]")}${loginRecord("int")}${USUAL_32}`,

  "MIPS:4": () => `
struct stat { unsigned long st_dev; long __pad1[3]; ino_t st_ino; mode_t st_mode; unsigned st_nlink;
  uid_t st_uid; gid_t st_gid; unsigned long st_rdev; long __pad2[2]; off_t st_size; long __pad3;
  struct timespec st_atim, st_mtim, st_ctim; long st_blksize, st_blocks, __pad5[14]; };
struct stat64 { unsigned long st_dev; long __pad1[3]; uint64_t st_ino; mode_t st_mode; unsigned st_nlink;
  uid_t st_uid; gid_t st_gid; unsigned long st_rdev; long __pad2[3]; off64_t st_size;
  struct timespec st_atim, st_mtim, st_ctim; long st_blksize, __pad3; int64_t st_blocks; long __pad4[14]; };
struct statfs { long f_type, f_bsize, f_frsize; unsigned long f_blocks, f_bfree, f_files, f_ffree, f_bavail;
  int f_fsid[2]; long f_namelen, f_flags, f_spare[5]; };
struct sigaction { int sa_flags; sighandler_t sa_handler; sigset_t sa_mask; void (*sa_restorer)(void);
  int __reserved; };
struct stack_t { void *ss_sp; size_t ss_size; int ss_flags; };
struct siginfo_t { int si_signo, si_code, si_errno; pid_t si_pid; uid_t si_uid; int si_status;
  long si_utime, si_stime; int __rest[24]; };
struct termios { tcflag_t c_iflag, c_oflag, c_cflag, c_lflag; unsigned char c_line, c_cc[32]; };
struct flock { short l_type, l_whence; off_t l_start, l_len; long l_sysid; pid_t l_pid; long __reserved[4]; };
${jumpBuffer("long long __jmpbuf[13]")}${loginRecord("int")}${USUAL_32}`,
};
