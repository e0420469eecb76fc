void (*FUN_00001000(void))(void) {
  if (__gmon_start__ == NULL)
    return __gmon_start__;
  return ((void (*(*)(void))(void))__gmon_start__)();
}

int main(int argc, char **argv) {
  struct s_1330_1 local_68;
  struct s_1330_1 local_48;
  local_68.fd = 1;
  local_68.path = "the output";
  local_68.field_10 = 0;
  int option;
  while ((option = getopt(argc, argv, "vb:o:")) != -1) {
    switch (option) {
    case 'b':
      DAT_00004070 = strtoul(optarg, NULL, 10);
      break;
    case 'o': {
      char *path = optarg;
      local_68.path = path;
      local_68.fd = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0644);
      break;
    }
    case 'v':
      DAT_000040c9 = 1;
      break;
    default:
      return 2;
    }
  }
  if (local_68.fd < 0)
    return FUN_00001330(&local_68, "create");
  int v1 = optind;
  if (argc <= v1)
    return 0;
  char **p1 = argv + v1;
  char **p2 = argv + ((long)(uint32_t)(argc - v1) + v1);
  int result = 0;
  do {
    char *s1 = *p1;
    p1++;
    local_48.fd = -1;
    local_48.path = s1;
    local_48.field_10 = 0;
    result |= FUN_000013e0(&local_48, &local_68);
  } while (p1 != p2);
  return result;
}

void entry(long param_1, long param_2, void (*rtld_fini)(void), long param_4, long param_5,
    long param_6, char *param_7, long param_8, long param_9, long param_10) {
  struct local_1240_1 stack_8;
  long local_8;
  stack_8.field_0 = param_7;
  stack_8.field_8 = param_8;
  stack_8.field_10 = param_9;
  stack_8.field_18 = param_10;
  local_8 = 0;
  __libc_start_main((int (*)(int, char **, char **))main, (long)__builtin_return_address(0),
      &stack_8.field_0, NULL, NULL, rtld_fini, &local_8);
}

void FUN_00001270(void) {
}

void FUN_000012e0(void) {
  if (DAT_000040c8)
    return;
  if (__cxa_finalize != NULL)
    __cxa_finalize(DAT_00004068);
  FUN_00001270();
  DAT_000040c8 = 1;
}

void FUN_00001320(void) {
}

int FUN_00001330(struct s_1330_1 *param_1, char *param_2) {
  char *s1 = strerror(errno);
  fprintf(stderr, "cannot %s %s: %s\n", param_2, param_1->path, s1);
  return 1;
}

bool FUN_00001380(struct s_1330_1 *param_1, char *buf, size_t count) {
  for (;;) {
    long count2 = write(param_1->fd, buf, count);
    if (count2 >= 0) {
      if (count2 == 0)
        break;
      param_1->field_10 += count2;
      if (count == count2)
        return true;
      count -= count2;
      buf += count2;
    } else if (errno != EINTR) {
      break;
    }
  }
  return false;
}

int FUN_000013e0(struct s_1330_1 *param_1, struct s_1330_1 *param_2) {
  int fd = open(param_1->path, O_RDONLY);
  param_1->fd = fd;
  if (fd < 0)
    return FUN_00001330(param_1, "open");
  size_t count = DAT_00004070;
  char *buf = malloc(count);
  int result;
  for (;;) {
    long count2 = read(fd, buf, count);
    result = 0;
    if (count2 <= 0)
      break;
    param_1->field_10 += count2;
    if (!FUN_00001380(param_2, buf, count2)) {
      result = FUN_00001330(param_2, "write");
      break;
    }
    count = DAT_00004070;
    fd = param_1->fd;
  }
  if (DAT_000040c9)
    printf("%s: %ld bytes\n", param_1->path, param_1->field_10);
  free(buf);
  close(param_1->fd);
  return result;
}

void FUN_000014dc(void) {
}
