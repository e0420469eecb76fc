int FUN_000005b0(struct s_5b0_1 *param_1, int param_2) {
  char *s1 = param_1->field_0;
  char c1 = *s1;
  if (isspace(c1)) {
    s1++;
    for (;;) {
      param_1->field_0 = s1;
      c1 = *s1;
      if (isspace(c1) == 0)
        break;
      s1++;
    }
  }
  if (c1 != (param_2 & 0xff))
    return 0;
  param_1->field_0 = s1 + 1;
  return 1;
}

struct s_624_2 *FUN_00000624(int param_1, struct s_624_2 *param_2, struct s_624_2 *param_3) {
  struct s_624_2 *buf = malloc(24);
  if (buf == NULL)
    abort();
  buf->field_0 = param_1;
  buf->field_8.as_s_624_2 = param_2;
  buf->next = param_3;
  return buf;
}

struct s_624_2 *FUN_00000670(struct s_5b0_1 *end) {
  struct s_624_2 *result = FUN_000007b0(end);
  for (;;) {
    if (FUN_000005b0(end, 42) == 0) {
      if (FUN_000005b0(end, 47) == 0)
        break;
      result = FUN_00000624(6, result, FUN_000007b0(end));
    } else {
      result = FUN_00000624(5, result, FUN_000007b0(end));
    }
  }
  return result;
}

struct s_624_2 *FUN_00000710(struct s_5b0_1 *end) {
  struct s_624_2 *result = FUN_00000670(end);
  for (;;) {
    if (FUN_000005b0(end, 43) == 0) {
      if (FUN_000005b0(end, 45) == 0)
        break;
      result = FUN_00000624(4, result, FUN_00000670(end));
    } else {
      result = FUN_00000624(3, result, FUN_00000670(end));
    }
  }
  return result;
}

struct s_624_2 *FUN_000007b0(struct s_5b0_1 *end) {
  if (FUN_000005b0(end, 45))
    return FUN_00000624(2, FUN_000007b0(end), NULL);
  if (FUN_000005b0(end, 40)) {
    end->field_c++;
    struct s_624_2 *result = FUN_00000710(end);
    end->field_c--;
    if (FUN_000005b0(end, 41))
      return result;
    end->field_8++;
    return result;
  }
  char *s1 = end->field_0;
  size_t len = strspn(s1, "abcxyz");
  struct s_624_2 *result2 = FUN_00000624(len != 0, NULL, NULL);
  if (len == 0) {
    result2->field_8.as_double_ = strtod(s1, (char **)end);
    return result2;
  }
  result2->field_8.as_string = strndup(s1, len);
  end->field_0 = s1 + len;
  return result2;
}

double FUN_000008d4(struct s_8d4_1 *param_1, int param_2, char *param_3) {
  for (int i = 0; i < param_2; i++) {
    if (strcmp(param_1[i].field_0, param_3) == 0) {
      double result = param_1[i].field_8;
      param_1[i].field_10++;
      return result;
    }
  }
  fprintf(stderr, "unknown name %s\n", param_3);
  return 0.0;
}

double FUN_00000970(struct s_624_2 *param_1, struct s_8d4_1 *param_2, int param_3) {
  switch (param_1->field_0) {
  case 0:
    return param_1->field_8.as_double_;
  case 1:
    return FUN_000008d4(param_2, param_3, param_1->field_8.as_string);
  case 2:
    return -FUN_00000970((struct s_624_2 *)param_1->field_8.as_string, param_2, param_3);
  case 3: {
    double f1 = FUN_00000970((struct s_624_2 *)param_1->field_8.as_string, param_2, param_3);
    return f1 + FUN_00000970(param_1->next, param_2, param_3);
  }
  case 4: {
    double f2 = FUN_00000970((struct s_624_2 *)param_1->field_8.as_string, param_2, param_3);
    return f2 - FUN_00000970(param_1->next, param_2, param_3);
  }
  case 5: {
    double f3 = FUN_00000970((struct s_624_2 *)param_1->field_8.as_string, param_2, param_3);
    return f3 * FUN_00000970(param_1->next, param_2, param_3);
  }
  case 6: {
    double f4 = FUN_00000970((struct s_624_2 *)param_1->field_8.as_string, param_2, param_3);
    return f4 / FUN_00000970(param_1->next, param_2, param_3);
  }
  default:
    return 0.0;
  }
}

int calculate(char *param_1, struct s_8d4_1 *param_2, int param_3, double *param_4) {
  struct s_5b0_1 local_10;
  local_10.field_0 = param_1;
  *(long *)&local_10.field_8 = 0;
  struct s_624_2 *p1 = FUN_00000710(&local_10);
  int result = local_10.field_8;
  if (result != 0 || *local_10.field_0)
    return -1;
  *param_4 = FUN_00000970(p1, param_2, param_3);
  return result;
}

int run(struct s_b64_1 *param_1, int param_2) {
  int local_40[16];
  int v1 = 0;
  int v2 = 0;
  while (v1 < param_2) {
    char c1 = param_1[v1].field_0;
    int v3 = param_1[v1].field_4;
    if (c1 == 5)
      return local_40[v2 - 1];
    switch (c1) {
    case 0:
      if (v2 == 16)
        return -1;
      local_40[v2++] = v3;
      break;
    case 1: {
      int v4 = v2 - 1;
      local_40[v2 - 2] += local_40[v4];
      v2 = v4;
      break;
    }
    case 2: {
      int v5 = v2 - 1;
      local_40[v2 - 2] *= local_40[v5];
      v2 = v5;
      break;
    }
    case 3:
      v2--;
      v1 = (local_40[v2] == 0 ? v1 + v3 : v1) + 1;
      continue;
    case 4:
      printf("%d\n", local_40[v2 - 1]);
      break;
    }
    v1++;
  }
  return 0;
}
