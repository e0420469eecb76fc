long FUN_00000660(char *param_1) {
  long result = 5381;
  for (; *param_1; param_1++)
    result = result * 33 + *param_1;
  return result;
}

void *FUN_000006a0(size_t param_1) {
  void *p1 = DAT_00002058(param_1);
  if (p1 != NULL)
    return memset(p1, 0, param_1);
  return NULL;
}

struct s_6d0_2 *FUN_000006d0(struct s_6d0_1 *param_1, char *param_2) {
  uint64_t v1 = FUN_00000660(param_2);
  struct s_6d0_2 *result;
  for (result = param_1->field_0[v1 % param_1->field_8]; result != NULL; result = result->field_0) {
    if (result->field_10 == v1 && strcmp(result->field_8, param_2) == 0)
      return result;
  }
  return result;
}

struct s_730_2 *FUN_00000730(struct s_730_1 *param_1, char *param_2) {
  struct s_730_2 *result = FUN_000006a0(32);
  if (result != NULL) {
    result->field_8 = strdup(param_2);
    uint64_t v1 = FUN_00000660(param_2);
    result->field_10 = v1;
    struct s_730_2 **p1 = param_1->field_0 + v1 % param_1->field_8;
    result->field_0 = *p1;
    *p1 = result;
    param_1->field_10++;
  }
  return result;
}

int FUN_00000790(struct s_790_1 *param_1, FILE *stream) {
  return fprintf(stream, "%s %d\n", param_1->field_8, param_1->field_18);
}

void set_hooks(long param_1, long param_2) {
  DAT_00002058 = param_1;
  DAT_00002050 = param_2;
}

void discard(long param_1, long param_2, long param_3, long param_4, long param_5, long param_6) {
  if (param_1 != 0)
    DAT_00002050(param_1, param_2, param_3, param_4, param_5, param_6);
}

void each(struct s_7e0_1 *param_1, void (*param_2)(struct s_7e0_2 *, long), long param_3) {
  for (uint64_t i = 0; i < param_1->field_8; i++) {
    for (struct s_7e0_2 *p1 = param_1->field_0[i]; p1 != NULL; p1 = p1->field_0)
      param_2(p1, param_3);
  }
}

struct s_840_1 *store_open(char *path, size_t param_2) {
  struct s_840_1 *result = FUN_000006a0(48);
  if (result != NULL) {
    result->field_0 = path;
    FILE *file = fopen(path, "w");
    result->field_18 = param_2;
    result->field_28 = file;
    void *p1 = FUN_000006a0(param_2 * 8);
    DAT_00002060 = result;
    result->field_10 = p1;
  }
  return result;
}

int store_count(struct s_8a0_1 *param_1, char *param_2) {
  struct s_730_1 *p1 = (struct s_730_1 *)((char *)param_1 + 16);
  struct s_8a0_2 *p2 = (struct s_8a0_2 *)FUN_000006d0((struct s_6d0_1 *)p1, param_2);
  if (p2 == NULL) {
    p2 = (struct s_8a0_2 *)FUN_00000730(p1, param_2);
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
    each((struct s_7e0_1 *)&param_1->field_10, (void (*)(struct s_7e0_2 *, long))FUN_00000790,
        (long)param_1->field_28);
  fclose(param_1->field_28);
  struct s_910_2 **p1 = param_1->field_10;
  for (uint64_t i = 0; i < param_1->field_18; i++) {
    struct s_910_2 *p2 = p1[i];
    if (p2 != NULL) {
      for (;;) {
        struct s_910_2 *p3 = p2->field_0;
        free(p2->field_8);
        discard((long)p2, 0, 0, 0, 0, 0);
        if (p3 == NULL)
          break;
        p2 = p3;
      }
      p1 = param_1->field_10;
    }
  }
  discard((long)p1, 0, 0, 0, 0, 0);
  discard((long)param_1, 0, 0, 0, 0, 0);
}
