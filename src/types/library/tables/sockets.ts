/** Sockets and name look-up. A `struct in_addr` that is passed by value is declared as its one field. */
export const SOCKETS = `
typedef unsigned socklen_t;
typedef uint32_t in_addr_t;
struct in_addr { in_addr_t s_addr; };
struct in6_addr { _Alignas(4) uint8_t s6_addr[16]; };
struct hostent { char *h_name; char **h_aliases; int h_addrtype, h_length; char **h_addr_list; };
struct servent { char *s_name; char **s_aliases; int s_port; char *s_proto; };
struct protoent { char *p_name; char **p_aliases; int p_proto; };
struct ifaddrs { struct ifaddrs *ifa_next; char *ifa_name; unsigned ifa_flags;
  struct sockaddr *ifa_addr, *ifa_netmask, *ifa_dstaddr; void *ifa_data; };
struct in6_addr in6addr_any;
struct in6_addr in6addr_loopback;

int socket(int domain, int type, int protocol);
int socketpair(int domain, int type, int protocol, int fds[2]);
int bind(int fd, const struct sockaddr *address, socklen_t length); // address[length]
int connect(int fd, const struct sockaddr *address, socklen_t length); // address[length]
int listen(int fd, int backlog);
int accept(int fd, struct sockaddr *address, socklen_t *length); // *length
int accept4(int fd, struct sockaddr *address, socklen_t *length, int flags); // *length
int shutdown(int fd, int how);
int sockatmark(int fd);
int getsockname(int fd, struct sockaddr *address, socklen_t *length); // *length
int getpeername(int fd, struct sockaddr *address, socklen_t *length); // *length
int getsockopt(int fd, int level, int option, void *value, socklen_t *length); // *length
int setsockopt(int fd, int level, int option, const void *value, socklen_t length); // value[length]
ssize_t send(int fd, const void *buf, size_t size, int flags); // buf[size]
ssize_t sendto(int fd, const void *buf, size_t size, int flags, const struct sockaddr *address,
  socklen_t length); // buf[size] address[length]
ssize_t sendmsg(int fd, const struct msghdr *message, int flags); // *message
ssize_t recv(int fd, void *buf, size_t size, int flags); // buf[size]
ssize_t recvfrom(int fd, void *buf, size_t size, int flags, struct sockaddr *address,
  socklen_t *length); // buf[size] *length
ssize_t recvmsg(int fd, struct msghdr *message, int flags); // *message
uint32_t htonl(uint32_t value);
uint16_t htons(uint16_t value);
uint32_t ntohl(uint32_t value);
uint16_t ntohs(uint16_t value);
in_addr_t inet_addr(const char *s);
in_addr_t inet_network(const char *s);
int inet_aton(const char *s, struct in_addr *address); // *address
char *inet_ntoa(in_addr_t address);
int inet_pton(int family, const char *s, void *address);
const char *inet_ntop(int family, const void *address, char *buf, socklen_t size); // buf[size]
int getaddrinfo(const char *host, const char *service, const struct addrinfo *hints,
  struct addrinfo **result); // *hints *result
void freeaddrinfo(struct addrinfo *list);
const char *gai_strerror(int code);
int getnameinfo(const struct sockaddr *address, socklen_t length, char *host, socklen_t host_size, char *service,
  socklen_t service_size, int flags); // address[length] host[host_size] service[service_size]
struct hostent *gethostbyname(const char *name);
struct hostent *gethostbyname2(const char *name, int family);
struct hostent *gethostbyaddr(const void *address, socklen_t length, int family); // address[length]
struct hostent *gethostent(void);
void sethostent(int stays_open);
void endhostent(void);
void herror(const char *message);
const char *hstrerror(int code);
struct servent *getservbyname(const char *name, const char *protocol);
struct servent *getservbyport(int port, const char *protocol);
struct servent *getservent(void);
void setservent(int stays_open);
void endservent(void);
struct protoent *getprotobyname(const char *name);
struct protoent *getprotobynumber(int number);
struct protoent *getprotoent(void);
void setprotoent(int stays_open);
void endprotoent(void);
int getifaddrs(struct ifaddrs **list); // *list
void freeifaddrs(struct ifaddrs *list);
unsigned if_nametoindex(const char *name);
char *if_indextoname(unsigned index, char *name);
struct if_nameindex *if_nameindex(void);
void if_freenameindex(struct if_nameindex *list);
`;
