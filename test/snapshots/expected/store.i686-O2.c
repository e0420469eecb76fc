__attribute__((regparm(3))) int FUN_00000480(char *param_1) {
  int result = 5381;
  for (; *param_1; param_1++)
    result = result * 33 + *param_1;
  return result;
}

__attribute__((regparm(3))) void *FUN_000004b0(size_t param_1) {
  void *result = DAT_0000202c();
  if (result == NULL)
    return result;
  return memset(result, 0, param_1);
}

__attribute__((regparm(3))) struct s_4f0_2 *FUN_000004f0(struct s_4f0_1 *param_1, char *param_2) {
  uint32_t v1 = FUN_00000480(param_2);
  struct s_4f0_2 *result;
  for (result = param_1->field_0[v1 % param_1->field_4]; result != NULL; result = result->field_0) {
    if (result->field_8 == v1 && strcmp(result->field_4, param_2) == 0)
      return result;
  }
  return result;
}

__attribute__((regparm(3))) struct s_550_2 *FUN_00000550(struct s_550_1 *param_1, char *param_2) {
  struct s_550_2 *result = FUN_000004b0(16);
  if (result != NULL) {
    result->field_4 = strdup(param_2);
    uint32_t v1 = FUN_00000480(param_2);
    result->field_8 = v1;
    struct s_550_2 **p1 = param_1->field_0 + v1 % param_1->field_4;
    result->field_0 = *p1;
    *p1 = result;
    param_1->field_8++;
  }
  return result;
}

int FUN_000005b0(struct s_5b0_1 *param_1, FILE *stream) {
  return fprintf(stream, "%s %d\n", param_1->field_4, param_1->field_c);
}

void *set_hooks(int param_1, int param_2) {
  DAT_0000202c = param_1;
  *(int *)DAT_00002028 = param_2;
  return DAT_00002028 - 52;
}

int discard(int param_1) {
  if (param_1 != 0)
    return DAT_00002028(param_1);
  return param_1;
}

struct s_630_1 *each(struct s_630_1 *param_1, void (*param_2)(struct s_630_2 *, int), int param_3) {
  struct s_630_1 *result = param_1->field_4;
  if (result == NULL)
    return result;
  uint32_t i = 0;
  do {
    for (struct s_630_2 *p1 = param_1->field_0[i]; p1 != NULL; p1 = p1->field_0)
      param_2(p1, param_3);
    i++;
  } while (i < (int)param_1->field_4);
  return param_1;
}

struct s_690_1 *store_open(char *path, size_t param_2) {
  struct s_690_1 *result = FUN_000004b0(24);
  if (result != NULL) {
    result->field_0 = path;
    FILE *file = fopen(path, "w");
    result->field_c = param_2;
    result->field_14 = file;
    void *p1 = FUN_000004b0(param_2 * 4);
    DAT_00002030 = result;
    result->field_8 = p1;
  }
  return result;
}

struct s_550_2 *store_count(struct s_700_1 *param_1, char *param_2) {
  struct s_550_1 *p1 = (struct s_550_1 *)(param_1 + 1);
  struct s_700_2 *p2 = (struct s_700_2 *)FUN_000004f0((struct s_4f0_1 *)p1, param_2);
  if (p2 == NULL) {
    p2 = (struct s_700_2 *)FUN_00000550(p1, param_2);
    if (p2 == NULL)
      return (struct s_550_2 *)-1;
  }
  struct s_550_2 *p3 = p2->field_c;
  param_1->field_4 |= 1;
  struct s_550_2 *result = (struct s_550_2 *)((char *)p3 + 1);
  p2->field_c = result;
  return result;
}

struct s_550_2 *count_in_current(char *param_1) {
  struct s_700_1 *p1 = DAT_00002030;
  if (p1 == NULL)
    return (struct s_550_2 *)-1;
  return store_count(p1, param_1);
}

int store_close(struct s_790_1 *param_1) {
  if (param_1->field_4 & 1)
    each((struct s_630_1 *)&param_1->field_8, (void (*)(struct s_630_2 *, int))FUN_000005b0,
        (int)param_1->field_14);
  fclose(param_1->field_14);
  struct s_790_2 **p1;
  if (param_1->field_c != 0) {
    p1 = param_1->field_8;
    uint32_t i = 0;
    do {
      struct s_790_2 *p2 = p1[i];
      if (p2 != NULL) {
        for (;;) {
          struct s_790_2 *p3 = p2->field_0;
          free(p2->field_4);
          discard((int)p2);
          if (p3 == NULL)
            break;
          p2 = p3;
        }
        p1 = param_1->field_8;
      }
      i++;
    } while (i < param_1->field_c);
  } else {
    p1 = param_1->field_8;
  }
  discard((int)p1);
  return discard((int)param_1);
}

void *FUN_00000867(void) {
  return __builtin_return_address(0);
}

void FUN_0000086b(void) {
}

void FUN_0000086f(void) {
}

void FUN_00000873(void) {
}
