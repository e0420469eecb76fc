long FUN_00000660(char *param_1) {
  long result = 5381;
  for (; *param_1; param_1++)
    result = result * 33 + *param_1;
  return result;
}

void *FUN_000006a0(size_t size) {
  void *p1 = DAT_00002058(size);
  if (p1 != NULL)
    return memset(p1, 0, size);
  return NULL;
}

struct s_6d0_5 *FUN_000006d0(struct s_6d0_1 *param_1, char *param_2) {
  uint64_t v1 = FUN_00000660(param_2);
  struct s_6d0_5 *result;
  for (result = param_1->field_0[v1 % param_1->field_8]; result != NULL; result = result->next) {
    if (result->field_10 == v1 && strcmp(result->text, param_2) == 0)
      return result;
  }
  return result;
}

struct s_6d0_5 *FUN_00000730(struct s_6d0_1 *param_1, char *param_2) {
  struct s_6d0_5 *result = FUN_000006a0(32);
  if (result != NULL) {
    result->text = strdup(param_2);
    uint64_t v1 = FUN_00000660(param_2);
    result->field_10 = v1;
    struct s_6d0_5 **p1 = param_1->field_0 + v1 % param_1->field_8;
    result->next = *p1;
    *p1 = result;
    param_1->field_10++;
  }
  return result;
}

int FUN_00000790(struct s_790_1 *param_1, FILE *stream) {
  return fprintf(stream, "%s %d\n", param_1->field_8, param_1->field_18);
}

void set_hooks(void *(*param_1)(size_t), void (*param_2)(void *)) {
  DAT_00002058 = param_1;
  DAT_00002050 = param_2;
}

void discard(void *param_1) {
  if (param_1 != NULL)
    DAT_00002050(param_1);
}

void each(struct s_7e0_1 *param_1, int (*param_2)(struct s_790_1 *, FILE *), FILE *stream) {
  for (uint64_t i = 0; i < param_1->field_8; i++) {
    for (struct s_790_1 *p1 = param_1->field_0[i]; p1 != NULL; p1 = p1->next)
      param_2(p1, stream);
  }
}

struct s_8a0_1 *store_open(char *path, size_t param_2) {
  struct s_8a0_1 *result = FUN_000006a0(48);
  if (result != NULL) {
    result->path = path;
    FILE *file = fopen(path, "w");
    result->field_10.field_8 = param_2;
    result->file = file;
    struct s_6d0_5 **p1 = FUN_000006a0(param_2 * 8);
    DAT_00002060 = result;
    result->field_10.field_0 = p1;
  }
  return result;
}

int store_count(struct s_8a0_1 *param_1, char *param_2) {
  struct s_6d0_1 *p1 = &param_1->field_10;
  struct s_6d0_5 *p2 = FUN_000006d0(p1, param_2);
  if (p2 == NULL) {
    p2 = FUN_00000730(p1, param_2);
    if (p2 == NULL)
      return -1;
  }
  int v1 = p2->field_18;
  param_1->field_8 |= 1;
  int result = v1 + 1;
  p2->field_18 = result;
  return result;
}

int count_in_current(char *param_1) {
  struct s_8a0_1 *p1 = DAT_00002060;
  if (p1 != NULL)
    return store_count(p1, param_1);
  return -1;
}

void store_close(struct s_910_1 *param_1) {
  if (param_1->field_8 & 1)
    each(&param_1->field_10, FUN_00000790, param_1->stream);
  fclose(param_1->stream);
  struct s_790_1 **p1 = param_1->field_10.field_0;
  for (uint64_t i = 0; i < param_1->field_10.field_8; i++) {
    struct s_790_1 *p2 = p1[i];
    if (p2 != NULL) {
      for (;;) {
        struct s_790_1 *p3 = p2->next;
        free(p2->field_8);
        discard(p2);
        if (p3 == NULL)
          break;
        p2 = p3;
      }
      p1 = param_1->field_10.field_0;
    }
  }
  discard(p1);
  discard(param_1);
}
