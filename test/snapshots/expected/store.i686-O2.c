__attribute__((regparm(3))) int FUN_00000480(char *param_1) {
  int result = 5381;
  for (; *param_1; param_1++)
    result = result * 33 + *param_1;
  return result;
}

__attribute__((regparm(3))) void *FUN_000004b0(size_t param_1) {
  void *result = ((void *(*)(void))DAT_0000202c)();
  if (result == NULL)
    return result;
  return memset(result, 0, param_1);
}

__attribute__((regparm(3))) struct s_4f0_5 *FUN_000004f0(struct s_4f0_1 *param_1, char *param_2) {
  uint32_t v1 = FUN_00000480(param_2);
  struct s_4f0_5 *result;
  for (result = param_1->field_0[v1 % param_1->field_4]; result != NULL; result = result->next) {
    if (result->field_8 == v1 && strcmp(result->text, param_2) == 0)
      return result;
  }
  return result;
}

__attribute__((regparm(3))) struct s_4f0_5 *FUN_00000550(struct s_4f0_1 *param_1, char *param_2) {
  struct s_4f0_5 *result = FUN_000004b0(16);
  if (result != NULL) {
    result->text = strdup(param_2);
    uint32_t v1 = FUN_00000480(param_2);
    result->field_8 = v1;
    struct s_4f0_5 **p1 = param_1->field_0 + v1 % param_1->field_4;
    result->next = *p1;
    *p1 = result;
    param_1->field_8++;
  }
  return result;
}

int FUN_000005b0(struct s_5b0_1 *param_1, FILE *stream) {
  return fprintf(stream, "%s %d\n", param_1->field_4, param_1->field_c);
}

void *set_hooks(void *(*param_1)(size_t), void (*param_2)(void *)) {
  DAT_0000202c = param_1;
  *(void (**)(void *))DAT_00002028 = param_2;
  return DAT_00002028 - 52;
}

void *discard(void *param_1) {
  if (param_1 != NULL)
    return ((void *(*)(void *))*(void (**)(void *))DAT_00002028)(param_1);
  return param_1;
}

struct s_630_1 *each(struct s_630_1 *param_1, int (*param_2)(struct s_5b0_1 *, FILE *),
    FILE *stream) {
  struct s_630_1 *result = param_1->next;
  if (result == NULL)
    return result;
  uint32_t i = 0;
  do {
    for (struct s_5b0_1 *p1 = param_1->field_0[i]; p1 != NULL; p1 = p1->next)
      param_2(p1, stream);
    i++;
  } while (i < (int)param_1->next);
  return param_1;
}

struct s_700_1 *store_open(char *path, size_t param_2) {
  struct s_700_1 *result = FUN_000004b0(24);
  if (result != NULL) {
    result->path = path;
    FILE *file = fopen(path, "w");
    result->field_8.field_4 = param_2;
    result->file = file;
    struct s_4f0_5 **p1 = FUN_000004b0(param_2 * 4);
    DAT_00002030 = result;
    result->field_8.field_0 = p1;
  }
  return result;
}

int store_count(struct s_700_1 *param_1, char *param_2) {
  struct s_4f0_1 *p1 = &param_1->field_8;
  struct s_4f0_5 *p2 = FUN_000004f0(p1, param_2);
  if (p2 == NULL) {
    p2 = FUN_00000550(p1, param_2);
    if (p2 == NULL)
      return -1;
  }
  int v1 = p2->field_c;
  param_1->field_4 |= 1;
  int result = v1 + 1;
  p2->field_c = result;
  return result;
}

int count_in_current(char *param_1) {
  struct s_700_1 *p1 = DAT_00002030;
  if (p1 == NULL)
    return -1;
  return store_count(p1, param_1);
}

int store_close(struct s_790_1 *param_1) {
  if (param_1->field_4 & 1)
    each(&param_1->field_8, FUN_000005b0, param_1->stream);
  fclose(param_1->stream);
  struct s_5b0_1 **p1;
  if (param_1->field_8.next != NULL) {
    p1 = param_1->field_8.field_0;
    uint32_t i = 0;
    do {
      struct s_5b0_1 *p2 = p1[i];
      if (p2 != NULL) {
        for (;;) {
          struct s_5b0_1 *p3 = p2->next;
          free(p2->field_4);
          discard(p2);
          if (p3 == NULL)
            break;
          p2 = p3;
        }
        p1 = param_1->field_8.field_0;
      }
      i++;
    } while (i < (int)param_1->field_8.next);
  } else {
    p1 = param_1->field_8.field_0;
  }
  discard(p1);
  return (int)discard(param_1);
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
