/**
 * Where the libraries take and give each family of constants. The families are put on the types of those places,
 * and type inference carries them on from there.
 *
 * A site is `function.parameter`, `function.return`, `tag->field` or the name of a typedef. A star before a parameter
 * means what it points to, a star for the function or tag means any, and `a,b.c` is `a.c` and `b.c`.
 */
import { type CType, type FunctionType, withConstants } from "../model.js";

/** These families are spelt by rules of their own, with or without a table of names. */
export const CHARACTER = "character";
const CHARACTER_OR_EOF = "character_or_eof";
export const ERRNO = "errno";
export const FILE_MODE = "file_mode";
export const SIGNAL = "signal";
export const SYSTEM_CALL_NUMBER = "system_call";
export const WAIT_STATUS = "wait_status";

export function isCharacterFamily(family: string | undefined): boolean {
  return family === CHARACTER || family === CHARACTER_OR_EOF;
}

const SITES = `
character *.c *.delimiter tolower,toupper,getopt,getopt_long,getopt_long_only,__posix_getopt,_getch.return
character_or_eof fgetc,getc,getchar,ungetc,__uflow,__underflow,_IO_getc,__srget,_filbuf.return
errno *.errnum __errno_location,__error,_errno.*return posix_memalign,posix_spawn,posix_spawnp,posix_fallocate.return
  pthread_create,pthread_join,pthread_mutex_lock,pthread_mutex_trylock,pthread_mutex_timedlock.return
  pthread_cond_timedwait,pthread_rwlock_tryrdlock,pthread_rwlock_trywrlock,clock_nanosleep.return
  getpwnam_r,getpwuid_r,getgrnam_r,getgrgid_r.return siginfo_t->si_errno
whence *.whence flock->l_whence
buffering setvbuf.mode
locale_category *.category
locale_mask newlocale.categories
locale_item nl_item
rounding fesetround.mode fegetround.return
float_exceptions *.exceptions fetestexcept.return
option_argument option->has_arg
stream_locking __fsetlocking.type __fsetlocking.return

file_mode mode_t *->st_mode *->stx_mode _chmod.mode
access_mode access,faccessat,eaccess,euidaccess,_access.mode
open_flags open,openat,__open_2,__openat_2,shm_open,sem_open,mq_open,posix_openpt.flags
  posix_spawn_file_actions_addopen,_open,_wopen,_open_osfhandle.flags
status_flags mkostemp,mkostemps,dup3,pipe2.flags _setmode,_pipe.mode
directory_descriptor *.dirfd *.old_dirfd *.new_dirfd
at_flags fstatat,__fxstatat,__fstatat64_time64,fchmodat,fchownat,linkat,utimensat,__utimensat64,statx.flags
unlink_flags unlinkat.flags
access_flags faccessat.flags
rename_flags renameat2.flags
fcntl_command fcntl,__fcntl_time64.command
lock_type flock->l_type
lockf_command lockf.command
flock_operation flock.operation
file_advice posix_fadvise.advice
allocate_flags fallocate.mode
entry_type dirent->d_type
statx_mask statx.mask statx->stx_mask
file_system statfs->f_type
mount_flags mount.flags
unmount_flags umount2.flags
attribute_flags setxattr,lsetxattr,fsetxattr.flags
ioctl_request ioctl,__ioctl_time64.request ioctlsocket.command
poll_events pollfd->events pollfd->revents
epoll_events epoll_event->events
epoll_operation epoll_ctl.operation
epoll_flags epoll_create1.flags
eventfd_flags eventfd.flags
signalfd_flags signalfd.flags
timerfd_flags timerfd_create,timerfd_settime.flags
inotify_flags inotify_init1.flags
inotify_events inotify_add_watch.mask inotify_event->mask
memfd_flags memfd_create.flags
splice_flags splice,tee,vmsplice.flags
random_flags getrandom.flags
match_flags fnmatch.flags
glob_flags glob.flags
glob_result glob.return
walk_flags nftw.flags
regex_flags regcomp.flags
regex_search_flags regexec.flags

protection *.protection VirtualProtect.*old_protection MEMORY_BASIC_INFORMATION->Protect
map_flags mmap.flags
mapping mmap,mremap.return
remap_flags mremap.flags
sync_flags msync.flags
memory_advice madvise.advice
memory_lock_flags mlockall.flags
ipc_flags shmget,semget,msgget,msgsnd,msgrcv.flags
ipc_command shmctl,semctl,msgctl.command
loader_flags dlopen,dlmopen.flags
loader_handle dlsym,dlvsym.handle

signal *.sig sigwait.*sig sigwaitinfo,sigtimedwait.return siginfo_t->si_signo
signal_handler sighandler_t __sighandler_t
signal_flags sigaction->sa_flags
signal_mask_change sigprocmask,pthread_sigmask.how
wait_status wait,waitpid,wait3,wait4.*status pclose.return
wait_options waitpid,waitid,wait3,wait4.options
wait_target waitid.id_type
spawn_flags posix_spawnattr_setflags.flags
clone_flags clone,unshare.flags setns.type
resource *.resource
usage_target getrusage.who
priority_target getpriority,setpriority.which
scheduling_policy *.policy sched_getscheduler.return
prctl_option prctl.option
ptrace_request ptrace.request
auxiliary_entry getauxval.type
system_call syscall.number
system_limit sysconf,__sysconf.name
path_limit pathconf,fpathconf.name
system_string confstr.name
clock clockid_t
timer_flags clock_nanosleep,timer_settime.flags
interval_timer getitimer,setitimer.which
mutex_type pthread_mutexattr_settype.type
detach_state pthread_attr_setdetachstate.state
cancel_state pthread_setcancelstate.state
cancel_type pthread_setcanceltype.type
process_sharing pthread_mutexattr_setpshared,pthread_condattr_setpshared,pthread_spin_init.shared

terminal_input termios->c_iflag
terminal_output termios->c_oflag
terminal_control termios->c_cflag
terminal_local termios->c_lflag
terminal_speed speed_t
terminal_change tcsetattr.when
terminal_queue tcflush.queue
terminal_flow tcflow.action
login_type *->ut_type
log_options openlog.options
log_facility openlog.facility
log_priority syslog,vsyslog,__syslog_chk,__vsyslog_chk.priority

address_family socket,socketpair.domain *.family *->sa_family *->sin_family *->sin6_family *->sun_family
  *->ss_family addrinfo->ai_family hostent->h_addrtype
socket_type socket,socketpair.type accept4.flags addrinfo->ai_socktype
protocol socket,socketpair.protocol addrinfo->ai_protocol
socket_level getsockopt,setsockopt.level cmsghdr->cmsg_level
message_flags send,sendto,sendmsg,sendmmsg,recv,recvfrom,recvmsg,recvmmsg,__recv_chk,__recvfrom_chk.flags
  msghdr->msg_flags
shutdown shutdown.how
address_flags addrinfo->ai_flags
name_flags getnameinfo.flags
lookup_error getaddrinfo,getnameinfo.return gai_strerror.code
interface_flags ifaddrs->ifa_flags

socket SOCKET
system_error GetLastError,WSAGetLastError.return SetLastError.code
  RegOpenKeyEx,RegCreateKeyEx,RegQueryValueEx,RegSetValueEx,RegDeleteKey,RegDeleteValue,RegCloseKey.return
handle HANDLE
standard_handle GetStdHandle,SetStdHandle.which
handle_flags SetHandleInformation.mask SetHandleInformation.flags
duplicate_options DuplicateHandle.options
file_access CreateFile.access
file_sharing CreateFile.sharing
file_disposition CreateFile.disposition
file_attributes CreateFile.flags GetFileAttributes.return SetFileAttributes.attributes *->dwFileAttributes
file_type GetFileType.return
file_position SetFilePointer,SetFilePointerEx.method
move_flags MoveFileEx.flags
view_access MapViewOfFile.access
allocation_type VirtualAlloc,VirtualAllocEx,VirtualFree.type MEMORY_BASIC_INFORMATION->State
heap_flags HeapCreate.options HeapAlloc,HeapReAlloc,HeapFree,HeapSize.flags
local_memory_flags LocalAlloc.flags
global_memory_flags GlobalAlloc.flags
library_flags LoadLibraryEx.flags
module_handle_flags GetModuleHandleEx.flags
timeout *.milliseconds
wait_result WaitForSingleObject,WaitForSingleObjectEx.return
process_access OpenProcess.access
token_access OpenProcessToken.access
creation_flags CreateProcess,CreateThread,CreateRemoteThread,_beginthreadex.flags
startup_flags STARTUPINFO->dwFlags
snapshot_flags CreateToolhelp32Snapshot.flags
thread_priority SetThreadPriority.priority GetThreadPriority.return
error_mode SetErrorMode.mode
processor_feature IsProcessorFeaturePresent.feature
code_page *.code_page GetACP,GetConsoleCP,GetConsoleOutputCP.return
multibyte_flags MultiByteToWideChar.flags
wide_flags WideCharToMultiByte.flags
format_flags FormatMessage.flags
registry_root HKEY
registry_access RegOpenKeyEx,RegCreateKeyEx.access
registry_type RegSetValueEx.type RegQueryValueEx.*type
com_threading CoInitializeEx.flags
message DefWindowProc,SendMessage,PostMessage.message tagMSG->message
message_box MessageBox.type
dialog_result MessageBox.return
show_command ShowWindow.command ShellExecute,WinExec.show STARTUPINFO->wShowWindow
window_style CreateWindowEx.style
extended_window_style CreateWindowEx.extended_style
class_style tagWNDCLASS,tagWNDCLASSEX->style
window_coordinate CreateWindowEx.x CreateWindowEx.y CreateWindowEx.width CreateWindowEx.height
window_field GetWindowLong,SetWindowLong,GetWindowLongPtr,SetWindowLongPtr.index
position_flags SetWindowPos.flags
peek_flags PeekMessage.flags
system_metric GetSystemMetrics.index
virtual_key GetKeyState,GetAsyncKeyState.key
`;

let familiesBySite: ReadonlyMap<string, string> | undefined;

export function allSites(): ReadonlyMap<string, string> {
  if (familiesBySite !== undefined) return familiesBySite;
  const families = new Map<string, string>();
  for (const entry of SITES.trim().split(/\n+(?=\w)/)) {
    const [family, ...sites] = entry.split(/\s+/);
    for (const site of sites) {
      const split = site.search(/\.|->|$/);
      for (const owner of site.slice(0, split).split(",")) families.set(owner + site.slice(split), family);
    }
  }
  familiesBySite = families;
  return families;
}

/** Windows has two forms of much that holds text, and they differ by a last `A` or `W`. */
function withoutTextForm(name: string): string {
  return name.replace(/(?<=[a-z]|INFO|CLASS|CLASSEX)[AW]$/, "");
}

function typeAt(type: CType, owner: string, separator: string, name: string): CType {
  const sites = allSites();
  const find = (member: string): string | undefined =>
    sites.get(`${owner}${separator}${member}`) ?? sites.get(`*${separator}${member}`);
  const inner = type.kind === "pointer" ? find(`*${name}`) : undefined;
  if (type.kind === "pointer" && inner !== undefined)
    return { ...type, target: withConstants(type.target, inner) };
  const isForAny = !sites.has(`${owner}${separator}${name}`);
  return isForAny && type.kind === "pointer" ? type : withConstants(type, find(name));
}

/** The type for a typedef. */
export function withConstantsOfTypedef(type: CType, name: string): CType {
  return withConstants(type, allSites().get(name));
}

/** The type for a field of a struct, whether the library, a header or debug information declares it. */
export function withConstantsOfField(type: CType, tag: string, name: string): CType {
  if (type.kind !== "integer") return type;
  return typeAt(type, withoutTextForm(tag.replace(/^_+|64$/g, "")), "->", name);
}

export function withConstantsOfFunction(type: FunctionType, name: string): FunctionType {
  const owner = withoutTextForm(name);
  return {
    ...type,
    result: typeAt(type.result, owner, ".", "return"),
    parameters: type.parameters.map((parameter) => ({
      ...parameter,
      type: typeAt(parameter.type, owner, ".", parameter.name ?? ""),
    })),
  };
}
