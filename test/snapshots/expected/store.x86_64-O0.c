void set_hooks(long param_1, long param_2) {
  DAT_00002050 = param_1;
  DAT_00002058 = param_2;
}

void *FUN_00000685(size_t param_1, long param_2) {
  void *p1 = DAT_00002050(param_1, param_2);
  if (p1 != NULL)
    return memset(p1, 0, param_1);
  return NULL;
}

void discard(long param_1) {
  if (param_1 != 0)
    DAT_00002058(param_1);
}

long FUN_000006f0(char *param_1) {
  long result = 5381;
  for (; *param_1; param_1++)
    result = *param_1 + result * 33;
  return result;
}

struct s_73c_2 *FUN_0000073c(struct s_73c_1 *param_1, char *param_2) {
  uint64_t v1 = FUN_000006f0(param_2);
  for (struct s_73c_2 *result = param_1->field_0[v1 % param_1->field_8]; result != NULL;
      result = result->field_0) {
    if (result->field_10 == v1 && strcmp(result->field_8, param_2) == 0)
      return result;
  }
  return NULL;
}

struct s_7d2_2 *FUN_000007d2(struct s_7d2_1 *param_1, char *param_2) {
  struct s_7d2_2 *result = FUN_00000685(32, (long)param_2);
  if (result == NULL)
    return NULL;
  result->field_8 = strdup(param_2);
  result->field_10 = FUN_000006f0(param_2);
  result->field_0 = param_1->field_0[result->field_10 % param_1->field_8];
  param_1->field_0[result->field_10 % param_1->field_8] = result;
  param_1->field_10++;
  return result;
}

void each(struct s_8aa_1 *param_1, void (*param_2)(struct s_8aa_2 *, long), long param_3) {
  for (uint64_t i = 0; i < param_1->field_8; i++) {
    for (struct s_8aa_2 *p1 = param_1->field_0[i]; p1 != NULL; p1 = p1->field_0)
      param_2(p1, param_3);
  }
}

int FUN_00000920(struct s_920_1 *param_1, FILE *stream) {
  return fprintf(stream, "%s %d\n", param_1->field_8, param_1->field_18);
}

struct s_95a_1 *store_open(char *path, size_t param_2) {
  struct s_95a_1 *p1 = FUN_00000685(48, param_2);
  if (p1 == NULL)
    return NULL;
  p1->field_0 = path;
  p1->field_28 = fopen(path, "w");
  p1->field_18 = param_2;
  p1->field_10 = FUN_00000685(param_2 * 8, 0);
  DAT_00002060 = p1;
  return DAT_00002060;
}

int store_count(struct s_9ea_1 *param_1, char *param_2) {
  struct s_9ea_2 *p1 = (struct s_9ea_2 *)FUN_0000073c((struct s_73c_1 *)((char *)param_1 + 16),
      param_2);
  if (p1 == NULL) {
    p1 = (struct s_9ea_2 *)FUN_000007d2((struct s_7d2_1 *)((char *)param_1 + 16), param_2);
    if (p1 == NULL)
      return -1;
  }
  param_1->field_8 |= 1;
  p1->field_18++;
  return p1->field_18;
}

int count_in_current(char *param_1) {
  if (DAT_00002060 != NULL)
    return store_count(DAT_00002060, param_1);
  return -1;
}

void store_close(struct s_aa9_1 *param_1) {
  if (param_1->field_8 & 1)
    each((struct s_8aa_1 *)&param_1->field_10, (void (*)(struct s_8aa_2 *, long))FUN_00000920,
        (long)param_1->field_28);
  fclose(param_1->field_28);
  for (uint64_t i = 0; i < param_1->field_18; i++) {
    struct s_aa9_2 *p1 = param_1->field_10[i];
    while (p1 != NULL) {
      struct s_aa9_2 *p2 = p1->field_0;
      free(p1->field_8);
      discard((long)p1);
      p1 = p2;
    }
  }
  discard((long)param_1->field_10);
  discard((long)param_1);
}
