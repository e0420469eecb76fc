/** The common Windows API. Every function here is `WINAPI`. */

const TYPES = `
typedef int BOOL;
typedef unsigned char BYTE;
typedef unsigned short WORD;
typedef unsigned long DWORD;
typedef unsigned UINT;
typedef long LONG;
typedef unsigned long ULONG;
typedef long HRESULT;
typedef wchar_t WCHAR;
typedef uintptr_t SIZE_T;
typedef uintptr_t ULONG_PTR;
typedef intptr_t LONG_PTR;
typedef uintptr_t WPARAM;
typedef intptr_t LPARAM;
typedef intptr_t LRESULT;
typedef uintptr_t SOCKET;
typedef char *LPSTR;
typedef const char *LPCSTR;
typedef WCHAR *LPWSTR;
typedef const WCHAR *LPCWSTR;
typedef void *HANDLE;
typedef struct HINSTANCE__ *HINSTANCE;
typedef struct HINSTANCE__ *HMODULE;
typedef struct HKEY__ *HKEY;
typedef struct HWND__ *HWND;
typedef struct HDC__ *HDC;
typedef struct HMENU__ *HMENU;
typedef intptr_t (WINAPI *FARPROC)();
typedef DWORD (WINAPI *LPTHREAD_START_ROUTINE)(void *);
typedef LONG (WINAPI *LPTOP_LEVEL_EXCEPTION_FILTER)(struct _EXCEPTION_POINTERS *);
typedef LRESULT (WINAPI *WNDPROC)(HWND, UINT, WPARAM, LPARAM);
typedef struct _CONTEXT CONTEXT;
typedef struct _FILETIME FILETIME;
typedef struct _GUID GUID;
typedef struct _MEMORY_BASIC_INFORMATION MEMORY_BASIC_INFORMATION;
typedef struct _OVERLAPPED OVERLAPPED;
typedef struct _PROCESS_INFORMATION PROCESS_INFORMATION;
typedef struct _RTL_CRITICAL_SECTION CRITICAL_SECTION;
typedef struct _SECURITY_ATTRIBUTES SECURITY_ATTRIBUTES;
typedef struct _SYSTEM_INFO SYSTEM_INFO;
typedef struct _SYSTEMTIME SYSTEMTIME;
typedef struct tagMSG MSG;
typedef struct tagPOINT POINT;
typedef struct tagRECT RECT;
struct _FILETIME { DWORD dwLowDateTime, dwHighDateTime; };
struct _GUID { DWORD Data1; WORD Data2, Data3; BYTE Data4[8]; };
struct _MEMORY_BASIC_INFORMATION { void *BaseAddress, *AllocationBase; DWORD AllocationProtect; SIZE_T RegionSize;
  DWORD State, Protect, Type; };
struct _OVERLAPPED { ULONG_PTR Internal, InternalHigh; DWORD Offset, OffsetHigh; HANDLE hEvent; };
struct _PROCESS_INFORMATION { HANDLE hProcess, hThread; DWORD dwProcessId, dwThreadId; };
struct _RTL_CRITICAL_SECTION { void *DebugInfo; LONG LockCount, RecursionCount; HANDLE OwningThread, LockSemaphore;
  ULONG_PTR SpinCount; };
struct _SECURITY_ATTRIBUTES { DWORD nLength; void *lpSecurityDescriptor; BOOL bInheritHandle; };
struct _SYSTEM_INFO { WORD wProcessorArchitecture, wReserved; DWORD dwPageSize;
  void *lpMinimumApplicationAddress, *lpMaximumApplicationAddress; ULONG_PTR dwActiveProcessorMask;
  DWORD dwNumberOfProcessors, dwProcessorType, dwAllocationGranularity; WORD wProcessorLevel, wProcessorRevision; };
struct _SYSTEMTIME { WORD wYear, wMonth, wDayOfWeek, wDay, wHour, wMinute, wSecond, wMilliseconds; };
struct tagPOINT { LONG x, y; };
struct tagRECT { LONG left, top, right, bottom; };
struct tagMSG { HWND hwnd; UINT message; WPARAM wParam; LPARAM lParam; DWORD time; POINT pt; };
struct sockaddr { unsigned short sa_family; char sa_data[14]; };
struct hostent { char *h_name; char **h_aliases; short h_addrtype, h_length; char **h_addr_list; };
struct addrinfo { int ai_flags, ai_family, ai_socktype, ai_protocol; size_t ai_addrlen; char *ai_canonname;
  struct sockaddr *ai_addr; struct addrinfo *ai_next; };
struct timeval { long tv_sec, tv_usec; };
`;

/** A `LARGE_INTEGER` is declared as `int64_t`. */
const FUNCTIONS = `
DWORD GetLastError(void);
void SetLastError(DWORD code);
BOOL CloseHandle(HANDLE handle);
BOOL DuplicateHandle(HANDLE source_process, HANDLE source, HANDLE target_process, HANDLE *target, DWORD access,
  BOOL inherits, DWORD options); // *target
BOOL SetHandleInformation(HANDLE handle, DWORD mask, DWORD flags);
HANDLE GetStdHandle(DWORD which);
BOOL SetStdHandle(DWORD which, HANDLE handle);
BOOL ReadFile(HANDLE file, void *buf, DWORD size, DWORD *transferred,
  OVERLAPPED *overlapped); // buf[size] *transferred
BOOL WriteFile(HANDLE file, const void *buf, DWORD size, DWORD *transferred,
  OVERLAPPED *overlapped); // buf[size] *transferred
BOOL FlushFileBuffers(HANDLE file);
DWORD GetFileSize(HANDLE file, DWORD *high); // *high
BOOL GetFileSizeEx(HANDLE file, int64_t *size); // *size
DWORD GetFileType(HANDLE file);
BOOL GetFileTime(HANDLE file, FILETIME *created, FILETIME *accessed, FILETIME *written); // *created *accessed *written
DWORD SetFilePointer(HANDLE file, LONG distance, LONG *high, DWORD method); // *high
BOOL SetFilePointerEx(HANDLE file, int64_t distance, int64_t *position, DWORD method); // *position
BOOL SetEndOfFile(HANDLE file);
BOOL FindClose(HANDLE search);
BOOL DeviceIoControl(HANDLE device, DWORD code, void *in, DWORD in_size, void *out, DWORD out_size,
  DWORD *transferred, OVERLAPPED *overlapped); // *transferred
BOOL GetOverlappedResult(HANDLE file, OVERLAPPED *overlapped, DWORD *transferred, BOOL waits); // *transferred
BOOL CreatePipe(HANDLE *reader, HANDLE *writer, SECURITY_ATTRIBUTES *security, DWORD size); // *reader *writer
BOOL PeekNamedPipe(HANDLE pipe, void *buf, DWORD size, DWORD *transferred, DWORD *available,
  DWORD *left); // buf[size] *transferred *available *left
void *MapViewOfFile(HANDLE mapping, DWORD access, DWORD offset_high, DWORD offset_low, SIZE_T size);
BOOL UnmapViewOfFile(const void *address);
BOOL GetConsoleMode(HANDLE console, DWORD *mode); // *mode
BOOL SetConsoleMode(HANDLE console, DWORD mode);
UINT GetConsoleCP(void);
UINT GetConsoleOutputCP(void);
BOOL SetConsoleOutputCP(UINT code_page);
BOOL SetConsoleTextAttribute(HANDLE console, WORD attributes);
BOOL SetConsoleCtrlHandler(BOOL (WINAPI *handler)(DWORD), BOOL adds);
BOOL AllocConsole(void);
BOOL FreeConsole(void);

void *VirtualAlloc(void *address, SIZE_T size, DWORD type, DWORD protection);
void *VirtualAllocEx(HANDLE process, void *address, SIZE_T size, DWORD type, DWORD protection);
BOOL VirtualFree(void *address, SIZE_T size, DWORD type);
BOOL VirtualProtect(void *address, SIZE_T size, DWORD protection, DWORD *old_protection); // *old_protection
SIZE_T VirtualQuery(const void *address, MEMORY_BASIC_INFORMATION *info, SIZE_T size); // info[size]
HANDLE GetProcessHeap(void);
HANDLE HeapCreate(DWORD options, SIZE_T size, SIZE_T greatest_size);
BOOL HeapDestroy(HANDLE heap);
void *HeapAlloc(HANDLE heap, DWORD flags, SIZE_T size);
void *HeapReAlloc(HANDLE heap, DWORD flags, void *ptr, SIZE_T size);
BOOL HeapFree(HANDLE heap, DWORD flags, void *ptr);
SIZE_T HeapSize(HANDLE heap, DWORD flags, const void *ptr);
HANDLE LocalAlloc(UINT flags, SIZE_T size);
HANDLE LocalFree(HANDLE memory);
HANDLE GlobalAlloc(UINT flags, SIZE_T size);
HANDLE GlobalFree(HANDLE memory);
void *GlobalLock(HANDLE memory);
BOOL GlobalUnlock(HANDLE memory);
FARPROC GetProcAddress(HMODULE module, LPCSTR name);
BOOL FreeLibrary(HMODULE module);
BOOL DisableThreadLibraryCalls(HMODULE module);
HANDLE LoadResource(HMODULE module, HANDLE resource);
void *LockResource(HANDLE data);
DWORD SizeofResource(HMODULE module, HANDLE resource);

_Noreturn void ExitProcess(UINT status);
_Noreturn void ExitThread(DWORD status);
_Noreturn void FreeLibraryAndExitThread(HMODULE module, DWORD status);
BOOL TerminateProcess(HANDLE process, UINT status);
BOOL TerminateThread(HANDLE thread, DWORD status);
HANDLE GetCurrentProcess(void);
DWORD GetCurrentProcessId(void);
HANDLE GetCurrentThread(void);
DWORD GetCurrentThreadId(void);
HANDLE OpenProcess(DWORD access, BOOL inherits, DWORD pid);
BOOL OpenProcessToken(HANDLE process, DWORD access, HANDLE *token); // *token
BOOL GetExitCodeProcess(HANDLE process, DWORD *status); // *status
BOOL GetExitCodeThread(HANDLE thread, DWORD *status); // *status
BOOL ReadProcessMemory(HANDLE process, const void *address, void *buf, SIZE_T size,
  SIZE_T *transferred); // buf[size] *transferred
BOOL WriteProcessMemory(HANDLE process, void *address, const void *buf, SIZE_T size,
  SIZE_T *transferred); // buf[size] *transferred
BOOL FlushInstructionCache(HANDLE process, const void *address, SIZE_T size);
HANDLE CreateToolhelp32Snapshot(DWORD flags, DWORD pid);
HANDLE CreateThread(SECURITY_ATTRIBUTES *security, SIZE_T stack_size, LPTHREAD_START_ROUTINE start, void *arg,
  DWORD flags, DWORD *id); // *security *id
HANDLE CreateRemoteThread(HANDLE process, SECURITY_ATTRIBUTES *security, SIZE_T stack_size,
  LPTHREAD_START_ROUTINE start, void *arg, DWORD flags, DWORD *id); // *security *id
DWORD ResumeThread(HANDLE thread);
DWORD SuspendThread(HANDLE thread);
BOOL GetThreadContext(HANDLE thread, CONTEXT *context);
BOOL SetThreadContext(HANDLE thread, const CONTEXT *context);
int GetThreadPriority(HANDLE thread);
BOOL SetThreadPriority(HANDLE thread, int priority);
BOOL SwitchToThread(void);
UINT WinExec(LPCSTR command, UINT show);
void Sleep(DWORD milliseconds);
DWORD SleepEx(DWORD milliseconds, BOOL is_alertable);
DWORD WaitForSingleObject(HANDLE handle, DWORD milliseconds);
DWORD WaitForSingleObjectEx(HANDLE handle, DWORD milliseconds, BOOL is_alertable);
DWORD WaitForMultipleObjects(DWORD count, const HANDLE *handles, BOOL waits_for_all, DWORD milliseconds);
BOOL SetEvent(HANDLE event);
BOOL ResetEvent(HANDLE event);
BOOL ReleaseMutex(HANDLE mutex);
BOOL ReleaseSemaphore(HANDLE semaphore, LONG count, LONG *old_count); // *old_count
void InitializeCriticalSection(CRITICAL_SECTION *section); // *section
BOOL InitializeCriticalSectionAndSpinCount(CRITICAL_SECTION *section, DWORD spins); // *section
BOOL InitializeCriticalSectionEx(CRITICAL_SECTION *section, DWORD spins, DWORD flags); // *section
void DeleteCriticalSection(CRITICAL_SECTION *section); // *section
void EnterCriticalSection(CRITICAL_SECTION *section); // *section
BOOL TryEnterCriticalSection(CRITICAL_SECTION *section); // *section
void LeaveCriticalSection(CRITICAL_SECTION *section); // *section
void InitializeSRWLock(void *lock);
void AcquireSRWLockExclusive(void *lock);
void ReleaseSRWLockExclusive(void *lock);
void AcquireSRWLockShared(void *lock);
void ReleaseSRWLockShared(void *lock);
void InitializeConditionVariable(void *cond);
BOOL SleepConditionVariableCS(void *cond, CRITICAL_SECTION *section, DWORD milliseconds); // *section
void WakeConditionVariable(void *cond);
void WakeAllConditionVariable(void *cond);
void InitializeSListHead(void *head);
LONG InterlockedIncrement(LONG *cell); // *cell
LONG InterlockedDecrement(LONG *cell); // *cell
LONG InterlockedExchange(LONG *cell, LONG value); // *cell
LONG InterlockedCompareExchange(LONG *cell, LONG desired, LONG expected); // *cell
DWORD TlsAlloc(void);
BOOL TlsFree(DWORD index);
void *TlsGetValue(DWORD index);
BOOL TlsSetValue(DWORD index, void *value);
DWORD FlsAlloc(void (WINAPI *destroy)(void *));
BOOL FlsFree(DWORD index);
void *FlsGetValue(DWORD index);
BOOL FlsSetValue(DWORD index, void *value);
void *EncodePointer(void *ptr);
void *DecodePointer(void *ptr);

LPTOP_LEVEL_EXCEPTION_FILTER SetUnhandledExceptionFilter(LPTOP_LEVEL_EXCEPTION_FILTER filter);
LONG UnhandledExceptionFilter(struct _EXCEPTION_POINTERS *exception);
void *AddVectoredExceptionHandler(ULONG is_first, LPTOP_LEVEL_EXCEPTION_FILTER handler);
ULONG RemoveVectoredExceptionHandler(void *handle);
void RaiseException(DWORD code, DWORD flags, DWORD count, const ULONG_PTR *arguments);
void RtlCaptureContext(CONTEXT *context);
void RtlUnwind(void *frame, void *ip, void *exception, void *value);
void RtlUnwindEx(void *frame, void *ip, void *exception, void *value, CONTEXT *context, void *history);
void *RtlLookupFunctionEntry(ULONG_PTR ip, ULONG_PTR *image_base, void *history); // *image_base
void *RtlVirtualUnwind(DWORD type, ULONG_PTR image_base, ULONG_PTR ip, void *entry, CONTEXT *context,
  void **handler_data, ULONG_PTR *frame, void *pointers); // *handler_data *frame
UINT SetErrorMode(UINT mode);
BOOL IsDebuggerPresent(void);
void DebugBreak(void);
BOOL IsProcessorFeaturePresent(DWORD feature);
DWORD GetVersion(void);
void GetSystemInfo(SYSTEM_INFO *info); // *info
DWORD GetTickCount(void);
uint64_t GetTickCount64(void);
void GetSystemTime(SYSTEMTIME *now); // *now
void GetLocalTime(SYSTEMTIME *now); // *now
void GetSystemTimeAsFileTime(FILETIME *now); // *now
BOOL FileTimeToSystemTime(const FILETIME *when, SYSTEMTIME *result); // *when *result
BOOL SystemTimeToFileTime(const SYSTEMTIME *when, FILETIME *result); // *when *result
BOOL QueryPerformanceCounter(int64_t *count); // *count
BOOL QueryPerformanceFrequency(int64_t *frequency); // *frequency
UINT GetACP(void);
UINT GetOEMCP(void);
BOOL GetCPInfo(UINT code_page, void *info);
BOOL IsValidCodePage(UINT code_page);
BOOL IsDBCSLeadByteEx(UINT code_page, BYTE c);
int MultiByteToWideChar(UINT code_page, DWORD flags, LPCSTR src, int length, LPWSTR dest, int size);
int WideCharToMultiByte(UINT code_page, DWORD flags, LPCWSTR src, int length, LPSTR dest, int size,
  LPCSTR fallback, BOOL *used_fallback); // dest[size] *used_fallback
LPWSTR *CommandLineToArgvW(LPCWSTR command, int *argc); // *argc
int MulDiv(int number, int numerator, int denominator);
LONG RegCloseKey(HKEY key);
HRESULT CoInitialize(void *reserved);
HRESULT CoInitializeEx(void *reserved, DWORD flags);
void CoUninitialize(void);
HRESULT CoCreateInstance(const GUID *class_id, void *outer, DWORD context, const GUID *interface_id,
  void **object); // *class_id *interface_id *object
void *CoTaskMemAlloc(SIZE_T size);
void CoTaskMemFree(void *ptr);
LPWSTR SysAllocString(LPCWSTR s);
void SysFreeString(LPWSTR s);

BOOL ShowWindow(HWND window, int command);
BOOL UpdateWindow(HWND window);
BOOL DestroyWindow(HWND window);
BOOL EnableWindow(HWND window, BOOL enables);
BOOL MoveWindow(HWND window, int x, int y, int width, int height, BOOL repaints);
BOOL SetWindowPos(HWND window, HWND after, int x, int y, int width, int height, UINT flags);
BOOL GetClientRect(HWND window, RECT *rect); // *rect
BOOL GetWindowRect(HWND window, RECT *rect); // *rect
BOOL InvalidateRect(HWND window, const RECT *rect, BOOL erases); // *rect
HWND GetDesktopWindow(void);
HWND GetForegroundWindow(void);
HWND GetParent(HWND window);
HWND SetFocus(HWND window);
HWND GetDlgItem(HWND dialog, int id);
BOOL EndDialog(HWND dialog, intptr_t result);
BOOL TranslateMessage(const MSG *message); // *message
void PostQuitMessage(int status);
uintptr_t SetTimer(HWND window, uintptr_t id, UINT milliseconds, void *callback);
BOOL KillTimer(HWND window, uintptr_t id);
BOOL GetCursorPos(POINT *point); // *point
short GetKeyState(int key);
short GetAsyncKeyState(int key);
int GetSystemMetrics(int index);
HDC GetDC(HWND window);
int ReleaseDC(HWND window, HDC dc);
HDC BeginPaint(HWND window, void *paint);
BOOL EndPaint(HWND window, const void *paint);
int FillRect(HDC dc, const RECT *rect, HANDLE brush); // *rect
HANDLE GetStockObject(int index);
HANDLE SelectObject(HDC dc, HANDLE object);
BOOL DeleteObject(HANDLE object);
HDC CreateCompatibleDC(HDC dc);
BOOL DeleteDC(HDC dc);
BOOL BitBlt(HDC dest, int x, int y, int width, int height, HDC src, int src_x, int src_y, DWORD operation);

int WSAStartup(WORD version, struct WSAData *data);
int WSACleanup(void);
int WSAGetLastError(void);
SOCKET socket(int domain, int type, int protocol);
int closesocket(SOCKET sock);
int ioctlsocket(SOCKET sock, long command, unsigned long *arg); // *arg
int bind(SOCKET sock, const struct sockaddr *address, int length); // address[length]
int connect(SOCKET sock, const struct sockaddr *address, int length); // address[length]
int listen(SOCKET sock, int backlog);
SOCKET accept(SOCKET sock, struct sockaddr *address, int *length); // *length
int shutdown(SOCKET sock, int how);
int send(SOCKET sock, const char *buf, int size, int flags); // buf[size]
int recv(SOCKET sock, char *buf, int size, int flags); // buf[size]
int sendto(SOCKET sock, const char *buf, int size, int flags, const struct sockaddr *address,
  int length); // buf[size] address[length]
int recvfrom(SOCKET sock, char *buf, int size, int flags, struct sockaddr *address,
  int *length); // buf[size] *length
int select(int count, struct fd_set *readable, struct fd_set *writable, struct fd_set *exceptional,
  const struct timeval *timeout); // *timeout
int getsockopt(SOCKET sock, int level, int option, char *value, int *length); // *length
int setsockopt(SOCKET sock, int level, int option, const char *value, int length); // value[length]
int getsockname(SOCKET sock, struct sockaddr *address, int *length); // *length
int getpeername(SOCKET sock, struct sockaddr *address, int *length); // *length
int getaddrinfo(LPCSTR host, LPCSTR service, const struct addrinfo *hints,
  struct addrinfo **result); // *hints *result
void freeaddrinfo(struct addrinfo *list);
struct hostent *gethostbyname(LPCSTR name);
int gethostname(char *name, int size); // name[size]
unsigned long inet_addr(LPCSTR s);
char *inet_ntoa(unsigned long address);
unsigned long htonl(unsigned long value);
unsigned short htons(unsigned short value);
unsigned long ntohl(unsigned long value);
unsigned short ntohs(unsigned short value);
`;

/** Each has a form for bytes and one for UTF-16: `#` is `A` or `W`, and the `TSTR` and `TCHAR` types follow. */
const TEXT_FORMS = `
typedef struct _STARTUPINFO# STARTUPINFO#;
typedef struct _WIN32_FIND_DATA# WIN32_FIND_DATA#;
typedef struct tagWNDCLASS# WNDCLASS#;
typedef struct tagWNDCLASSEX# WNDCLASSEX#;
struct _STARTUPINFO# { DWORD cb; LPTSTR lpReserved, lpDesktop, lpTitle;
  DWORD dwX, dwY, dwXSize, dwYSize, dwXCountChars, dwYCountChars, dwFillAttribute, dwFlags;
  WORD wShowWindow, cbReserved2; BYTE *lpReserved2; HANDLE hStdInput, hStdOutput, hStdError; };
struct _WIN32_FIND_DATA# { DWORD dwFileAttributes; FILETIME ftCreationTime, ftLastAccessTime, ftLastWriteTime;
  DWORD nFileSizeHigh, nFileSizeLow, dwReserved0, dwReserved1; TCHAR cFileName[260], cAlternateFileName[14]; };
struct tagWNDCLASS# { UINT style; WNDPROC lpfnWndProc; int cbClsExtra, cbWndExtra; HINSTANCE hInstance;
  HANDLE hIcon, hCursor, hbrBackground; LPCTSTR lpszMenuName, lpszClassName; };
struct tagWNDCLASSEX# { UINT cbSize, style; WNDPROC lpfnWndProc; int cbClsExtra, cbWndExtra; HINSTANCE hInstance;
  HANDLE hIcon, hCursor, hbrBackground; LPCTSTR lpszMenuName, lpszClassName; HANDLE hIconSm; };
HANDLE CreateFile#(LPCTSTR path, DWORD access, DWORD sharing, SECURITY_ATTRIBUTES *security, DWORD disposition,
  DWORD flags, HANDLE model); // *security
HANDLE CreateFileMapping#(HANDLE file, SECURITY_ATTRIBUTES *security, DWORD protection, DWORD size_high,
  DWORD size_low, LPCTSTR name); // *security
BOOL DeleteFile#(LPCTSTR path);
BOOL CopyFile#(LPCTSTR old_path, LPCTSTR new_path, BOOL fails_if_exists);
BOOL MoveFile#(LPCTSTR old_path, LPCTSTR new_path);
BOOL MoveFileEx#(LPCTSTR old_path, LPCTSTR new_path, DWORD flags);
BOOL CreateDirectory#(LPCTSTR path, SECURITY_ATTRIBUTES *security); // *security
BOOL RemoveDirectory#(LPCTSTR path);
DWORD GetFileAttributes#(LPCTSTR path);
BOOL SetFileAttributes#(LPCTSTR path, DWORD attributes);
HANDLE FindFirstFile#(LPCTSTR pattern, WIN32_FIND_DATA# *entry); // *entry
BOOL FindNextFile#(HANDLE search, WIN32_FIND_DATA# *entry); // *entry
DWORD GetFullPathName#(LPCTSTR path, DWORD size, LPTSTR buf, LPTSTR *file_part); // *file_part
DWORD GetCurrentDirectory#(DWORD size, LPTSTR buf);
BOOL SetCurrentDirectory#(LPCTSTR path);
DWORD GetTempPath#(DWORD size, LPTSTR buf);
UINT GetTempFileName#(LPCTSTR directory, LPCTSTR prefix, UINT unique, LPTSTR buf);
UINT GetSystemDirectory#(LPTSTR buf, UINT size);
UINT GetWindowsDirectory#(LPTSTR buf, UINT size);
BOOL WriteConsole#(HANDLE console, const void *buf, DWORD count, DWORD *transferred, void *reserved); // *transferred
BOOL ReadConsole#(HANDLE console, void *buf, DWORD count, DWORD *transferred, void *control); // *transferred
HMODULE LoadLibrary#(LPCTSTR path);
HMODULE LoadLibraryEx#(LPCTSTR path, HANDLE file, DWORD flags);
HMODULE GetModuleHandle#(LPCTSTR name);
BOOL GetModuleHandleEx#(DWORD flags, LPCTSTR name, HMODULE *module); // *module
DWORD GetModuleFileName#(HMODULE module, LPTSTR buf, DWORD size);
HANDLE FindResource#(HMODULE module, LPCTSTR name, LPCTSTR type);
BOOL CreateProcess#(LPCTSTR path, LPTSTR command, SECURITY_ATTRIBUTES *process_security,
  SECURITY_ATTRIBUTES *thread_security, BOOL inherits, DWORD flags, void *environment, LPCTSTR directory,
  STARTUPINFO# *startup, PROCESS_INFORMATION *process); // *process
HINSTANCE ShellExecute#(HWND window, LPCTSTR verb, LPCTSTR file, LPCTSTR arguments, LPCTSTR directory, int show);
void GetStartupInfo#(STARTUPINFO# *startup); // *startup
LPTSTR GetCommandLine#(void);
LPTSTR GetEnvironmentStrings#(void);
BOOL FreeEnvironmentStrings#(LPTSTR block);
DWORD GetEnvironmentVariable#(LPCTSTR name, LPTSTR buf, DWORD size);
BOOL SetEnvironmentVariable#(LPCTSTR name, LPCTSTR value);
DWORD ExpandEnvironmentStrings#(LPCTSTR s, LPTSTR buf, DWORD size);
BOOL GetComputerName#(LPTSTR buf, DWORD *size); // *size
BOOL GetUserName#(LPTSTR buf, DWORD *size); // *size
BOOL GetVersionEx#(void *info);
HANDLE CreateEvent#(SECURITY_ATTRIBUTES *security, BOOL is_manual, BOOL is_set, LPCTSTR name); // *security
HANDLE CreateMutex#(SECURITY_ATTRIBUTES *security, BOOL is_owned, LPCTSTR name); // *security
HANDLE CreateSemaphore#(SECURITY_ATTRIBUTES *security, LONG count, LONG most, LPCTSTR name); // *security
DWORD FormatMessage#(DWORD flags, const void *source, DWORD id, DWORD language, LPTSTR buf, DWORD size,
  va_list *args);
void OutputDebugString#(LPCTSTR message);
int lstrlen#(LPCTSTR s);
LPTSTR lstrcpy#(LPTSTR dest, LPCTSTR src);
LPTSTR lstrcpyn#(LPTSTR dest, LPCTSTR src, int size);
LPTSTR lstrcat#(LPTSTR dest, LPCTSTR src);
int lstrcmp#(LPCTSTR s1, LPCTSTR s2);
int lstrcmpi#(LPCTSTR s1, LPCTSTR s2);
int wsprintf#(LPTSTR buf, LPCTSTR format, ...);
int CompareString#(DWORD locale, DWORD flags, LPCTSTR s1, int length1, LPCTSTR s2, int length2);
int LCMapString#(DWORD locale, DWORD flags, LPCTSTR src, int length, LPTSTR dest, int size);
int GetLocaleInfo#(DWORD locale, DWORD type, LPTSTR buf, int size);
LONG RegOpenKeyEx#(HKEY parent, LPCTSTR name, DWORD options, DWORD access, HKEY *key); // *key
LONG RegCreateKeyEx#(HKEY parent, LPCTSTR name, DWORD reserved, LPTSTR class_name, DWORD options, DWORD access,
  SECURITY_ATTRIBUTES *security, HKEY *key, DWORD *disposition); // *security *key *disposition
LONG RegQueryValueEx#(HKEY key, LPCTSTR name, DWORD *reserved, DWORD *type, BYTE *data, DWORD *size); // *type *size
LONG RegSetValueEx#(HKEY key, LPCTSTR name, DWORD reserved, DWORD type, const BYTE *data, DWORD size);
LONG RegDeleteKey#(HKEY parent, LPCTSTR name);
LONG RegDeleteValue#(HKEY key, LPCTSTR name);
int MessageBox#(HWND window, LPCTSTR text, LPCTSTR caption, UINT type);
WORD RegisterClass#(const WNDCLASS# *window_class); // *window_class
WORD RegisterClassEx#(const WNDCLASSEX# *window_class); // *window_class
HWND CreateWindowEx#(DWORD extended_style, LPCTSTR class_name, LPCTSTR title, DWORD style, int x, int y,
  int width, int height, HWND parent, HMENU menu, HINSTANCE instance, void *arg);
HWND FindWindow#(LPCTSTR class_name, LPCTSTR title);
LRESULT DefWindowProc#(HWND window, UINT message, WPARAM wparam, LPARAM lparam);
LRESULT SendMessage#(HWND window, UINT message, WPARAM wparam, LPARAM lparam);
BOOL PostMessage#(HWND window, UINT message, WPARAM wparam, LPARAM lparam);
BOOL GetMessage#(MSG *message, HWND window, UINT first, UINT last); // *message
BOOL PeekMessage#(MSG *message, HWND window, UINT first, UINT last, UINT flags); // *message
LRESULT DispatchMessage#(const MSG *message); // *message
int GetWindowText#(HWND window, LPTSTR buf, int size);
BOOL SetWindowText#(HWND window, LPCTSTR text);
LONG GetWindowLong#(HWND window, int index);
LONG SetWindowLong#(HWND window, int index, LONG value);
LONG_PTR GetWindowLongPtr#(HWND window, int index);
LONG_PTR SetWindowLongPtr#(HWND window, int index, LONG_PTR value);
intptr_t DialogBoxParam#(HINSTANCE instance, LPCTSTR name, HWND parent, WNDPROC handler, LPARAM arg);
UINT GetDlgItemText#(HWND dialog, int id, LPTSTR buf, int size);
BOOL SetDlgItemText#(HWND dialog, int id, LPCTSTR text);
HANDLE LoadCursor#(HINSTANCE instance, LPCTSTR name);
HANDLE LoadIcon#(HINSTANCE instance, LPCTSTR name);
int LoadString#(HINSTANCE instance, UINT id, LPTSTR buf, int size);
BOOL TextOut#(HDC dc, int x, int y, LPCTSTR text, int length);
int DrawText#(HDC dc, LPCTSTR text, int length, RECT *rect, UINT flags); // *rect
`;

export function windowsApi(): string {
  const narrow = TEXT_FORMS.replaceAll("#", "A").replaceAll("TSTR", "STR").replaceAll("TCHAR", "char");
  const wide = TEXT_FORMS.replaceAll("#", "W").replaceAll("TSTR", "WSTR").replaceAll("TCHAR", "WCHAR");
  return TYPES + (FUNCTIONS + narrow + wide).replace(/^(?!typedef |struct \w+ \{)(?=\S)/gm, "WINAPI ");
}
