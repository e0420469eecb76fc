void (*FUN_00001000(void))(void) {
  if (__gmon_start__ == NULL)
    return __gmon_start__;
  return ((void (*(*)(void))(void))__gmon_start__)();
}

void entry(long param_1, long param_2, void (*rtld_fini)(void), long param_4, long param_5,
    long param_6, char *param_7, long param_8, long param_9, long param_10) {
  struct local_1100_1 stack_8;
  long local_8;
  stack_8.field_0 = param_7;
  stack_8.field_8 = param_8;
  stack_8.field_10 = param_9;
  stack_8.field_18 = param_10;
  local_8 = 0;
  __libc_start_main((int (*)(int, char **, char **))main, (long)__builtin_return_address(0),
      &stack_8.field_0, NULL, NULL, rtld_fini, &local_8);
}

void FUN_00001130(void) {
}

void FUN_000011a0(void) {
  if (DAT_00004078)
    return;
  if (__cxa_finalize != NULL)
    __cxa_finalize(DAT_00004068);
  FUN_00001130();
  DAT_00004078 = 1;
}

void FUN_000011e0(void) {
}

int main(int argc, char **argv) {
  struct s_1350_1 local_68;
  struct s_1350_1 local_48;
  local_68.field_10 = 0;
  *(long *)&local_68 = 1;
  local_68.path = "the output";
  char *path = "the output";
  int fd = 1;
  int option;
  while ((option = getopt(argc, argv, "vb:o:")) != -1) {
    switch (option) {
    case 'b':
      DAT_00004070 = strtoul(optarg, NULL, 10);
      break;
    case 'o':
      path = optarg;
      fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
      break;
    case 'v':
      DAT_00004079 = 1;
      break;
    default:
      return 2;
    }
  }
  local_68.path = path;
  local_68.fd = fd;
  if (fd < 0) {
    FUN_00001350(&local_68, "create");
    return 1;
  }
  int v1 = optind;
  if (argc <= v1)
    return 0;
  long v2 = 0;
  int result = 0;
  do {
    local_48.fd = -1;
    local_48.path = argv[v1 + v2];
    local_48.field_10 = 0;
    result |= FUN_000013a0(&local_48, &local_68);
    v2++;
  } while (argc - v1 != (int)v2);
  return result;
}

void FUN_00001350(struct s_1350_1 *param_1, char *param_2) {
  FILE *stream = stderr;
  char *s1 = param_1->path;
  fprintf(stream, "cannot %s %s: %s\n", param_2, s1, strerror(errno));
}

int FUN_000013a0(struct s_1350_1 *param_1, struct s_1350_1 *param_2) {
  int fd = open(param_1->path, O_RDONLY);
  param_1->fd = fd;
  if (fd < 0) {
    FUN_00001350(param_1, "open");
    return 1;
  }
  size_t count = DAT_00004070;
  char *buf = malloc(count);
  int result;
  for (;;) {
    long count2 = read(fd, buf, count);
    result = 0;
    if (count2 <= 0)
      break;
    param_1->field_10 += count2;
    if (!FUN_00001490(param_2, buf, count2)) {
      FUN_00001350(param_2, "write");
      result = 1;
      break;
    }
    fd = param_1->fd;
    count = DAT_00004070;
  }
  if (DAT_00004079 == 1)
    printf("%s: %ld bytes\n", param_1->path, param_1->field_10);
  free(buf);
  close(param_1->fd);
  return result;
}

bool FUN_00001490(struct s_1350_1 *param_1, char *buf, size_t count) {
  long count2;
  do {
    if (count == 0)
      return true;
    while ((count2 = write(param_1->fd, buf, count)) >= 0) {
      if (count2 == 0)
        return false;
      param_1->field_10 += count2;
      if (count == count2)
        return true;
      count -= count2;
      buf += count2;
    }
  } while (errno == EINTR);
  return false;
}

void FUN_000014f8(void) {
}
