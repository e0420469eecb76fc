void set_hooks(void *(*param_1)(size_t), void (*param_2)(void *)) {
  DAT_00002050 = param_1;
  DAT_00002058 = param_2;
}

void *FUN_00000685(size_t size) {
  void *p1 = DAT_00002050(size);
  if (p1 != NULL)
    return memset(p1, 0, size);
  return NULL;
}

void discard(void *param_1) {
  if (param_1 != NULL)
    DAT_00002058(param_1);
}

long FUN_000006f0(char *param_1) {
  long result = 5381;
  for (; *param_1; param_1++)
    result = *param_1 + result * 33;
  return result;
}

struct s_920_1 *FUN_0000073c(struct s_73c_1 *param_1, char *param_2) {
  uint64_t v1 = FUN_000006f0(param_2);
  for (struct s_920_1 *result = param_1->field_0[v1 % param_1->field_8]; result != NULL;
      result = result->next) {
    if (result->field_10 == v1 && strcmp(result->text, param_2) == 0)
      return result;
  }
  return NULL;
}

struct s_920_1 *FUN_000007d2(struct s_73c_1 *param_1, char *param_2) {
  struct s_920_1 *result = FUN_00000685(32);
  if (result == NULL)
    return NULL;
  result->text = strdup(param_2);
  result->field_10 = FUN_000006f0(param_2);
  result->next = param_1->field_0[result->field_10 % param_1->field_8];
  param_1->field_0[result->field_10 % param_1->field_8] = result;
  param_1->field_10++;
  return result;
}

void each(struct s_73c_1 *param_1, int (*param_2)(struct s_920_1 *, FILE *), FILE *stream) {
  for (uint64_t i = 0; i < param_1->field_8; i++) {
    for (struct s_920_1 *p1 = param_1->field_0[i]; p1 != NULL; p1 = p1->next)
      param_2(p1, stream);
  }
}

int FUN_00000920(struct s_920_1 *param_1, FILE *stream) {
  return fprintf(stream, "%s %d\n", param_1->text, param_1->field_18);
}

struct s_9ea_1 *store_open(char *path, size_t param_2) {
  struct s_9ea_1 *p1 = FUN_00000685(48);
  if (p1 == NULL)
    return NULL;
  p1->path = path;
  p1->field_28 = fopen(path, "w");
  p1->field_10.field_8 = param_2;
  p1->field_10.field_0 = FUN_00000685(param_2 * 8);
  DAT_00002060 = p1;
  return DAT_00002060;
}

int store_count(struct s_9ea_1 *param_1, char *param_2) {
  struct s_920_1 *p1 = FUN_0000073c(&param_1->field_10, param_2);
  if (p1 == NULL) {
    p1 = FUN_000007d2(&param_1->field_10, param_2);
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

void store_close(struct s_9ea_1 *param_1) {
  if (param_1->field_8 & 1)
    each(&param_1->field_10, FUN_00000920, param_1->field_28);
  fclose(param_1->field_28);
  for (uint64_t i = 0; i < param_1->field_10.field_8; i++) {
    struct s_920_1 *p1 = param_1->field_10.field_0[i];
    while (p1 != NULL) {
      struct s_920_1 *p2 = p1->next;
      free(p1->text);
      discard(p1);
      p1 = p2;
    }
  }
  discard(param_1->field_10.field_0);
  discard(param_1);
}
