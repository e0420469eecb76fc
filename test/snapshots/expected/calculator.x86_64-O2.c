int FUN_000005b0(struct s_5b0_1 *param_1, uint8_t param_2) {
  char *s1 = param_1->field_0;
  uint8_t c1 = *s1;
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
  if (c1 != param_2)
    return 0;
  param_1->field_0 = s1 + 1;
  return 1;
}

struct s_620_2 *FUN_00000620(int param_1, struct s_620_2 *param_2, struct s_620_2 *param_3) {
  struct s_620_2 *buf = malloc(24);
  if (buf == NULL)
    abort();
  buf->field_0 = param_1;
  buf->field_8.as_s_620_2 = param_2;
  buf->next = param_3;
  return buf;
}

struct s_620_2 *FUN_00000650(struct s_5b0_1 *end) {
  struct s_620_2 *result = FUN_00000770(end);
  for (;;) {
    if (FUN_000005b0(end, '*') == 0) {
      if (FUN_000005b0(end, '/') == 0)
        break;
      result = FUN_00000620(6, result, FUN_00000770(end));
    } else {
      result = FUN_00000620(5, result, FUN_00000770(end));
    }
  }
  return result;
}

struct s_620_2 *FUN_000006e0(struct s_5b0_1 *end) {
  struct s_620_2 *result = FUN_00000650(end);
  for (;;) {
    if (FUN_000005b0(end, '+') == 0) {
      if (FUN_000005b0(end, '-') == 0)
        break;
      result = FUN_00000620(4, result, FUN_00000650(end));
    } else {
      result = FUN_00000620(3, result, FUN_00000650(end));
    }
  }
  return result;
}

struct s_620_2 *FUN_00000770(struct s_5b0_1 *end) {
  if (FUN_000005b0(end, '-'))
    return FUN_00000620(2, FUN_00000770(end), NULL);
  if (FUN_000005b0(end, '(')) {
    end->field_c++;
    struct s_620_2 *result = FUN_000006e0(end);
    end->field_c--;
    if (FUN_000005b0(end, ')'))
      return result;
    end->field_8++;
    return result;
  }
  char *s1 = end->field_0;
  size_t len = strspn(s1, "abcxyz");
  struct s_620_2 *result2 = FUN_00000620(len != 0, NULL, NULL);
  if (len == 0) {
    result2->field_8.as_double_ = strtod(s1, (char **)end);
    return result2;
  }
  result2->field_8.as_string = strndup(s1, len);
  end->field_0 = s1 + len;
  return result2;
}

double FUN_00000890(struct s_890_1 *param_1, int param_2, char *param_3) {
  for (int i = 0; i < param_2; i++) {
    if (strcmp(param_1[i].field_0, param_3) == 0) {
      param_1[i].field_10++;
      return param_1[i].field_8;
    }
  }
  fprintf(stderr, "unknown name %s\n", param_3);
  return 0.0;
}

double FUN_00000910(struct s_620_2 *param_1, struct s_890_1 *param_2, int param_3) {
  switch (param_1->field_0) {
  case 0:
    return param_1->field_8.as_double_;
  case 1:
    return FUN_00000890(param_2, param_3, param_1->field_8.as_string);
  case 2:
    return double_from_bits(double_bits(FUN_00000910((struct s_620_2 *)param_1->field_8.as_string,
        param_2, param_3)) ^ 0x8000000000000000);
  case 3: {
    double f1 = FUN_00000910((struct s_620_2 *)param_1->field_8.as_string, param_2, param_3);
    return FUN_00000910(param_1->next, param_2, param_3) + f1;
  }
  case 4: {
    double f2 = FUN_00000910((struct s_620_2 *)param_1->field_8.as_string, param_2, param_3);
    return f2 - FUN_00000910(param_1->next, param_2, param_3);
  }
  case 5: {
    double f3 = FUN_00000910((struct s_620_2 *)param_1->field_8.as_string, param_2, param_3);
    return FUN_00000910(param_1->next, param_2, param_3) * f3;
  }
  case 6: {
    double f4 = FUN_00000910((struct s_620_2 *)param_1->field_8.as_string, param_2, param_3);
    return f4 / FUN_00000910(param_1->next, param_2, param_3);
  }
  default:
    return 0.0;
  }
}

int calculate(char *param_1, struct s_890_1 *param_2, int param_3, double *param_4) {
  struct local_a70_1 local_38;
  local_38.field_0.field_0 = param_1;
  *(long *)&local_38.field_0.field_8 = 0;
  struct s_620_2 *p1 = FUN_000006e0(&local_38.field_0);
  int result = local_38.field_0.field_8;
  if (result != 0 || *local_38.field_0.field_0)
    return -1;
  *param_4 = FUN_00000910(p1, param_2, param_3);
  return result;
}

int run(struct s_ae0_1 *param_1, int param_2) {
  int local_68[16];
  int v1 = 0;
  for (int v2 = 0; v2 < param_2; v2++) {
    int v3 = v1;
    int v4 = param_1[v2].field_4;
    char c1 = param_1[v2].field_0;
    if (c1 == 5)
      return local_68[v3 - 1];
    switch (c1) {
    case 0:
      if (v3 == 16)
        return -1;
      local_68[v3] = v4;
      v1 = v3 + 1;
      break;
    case 1:
      v1 = v3 - 1;
      local_68[v3 - 2] += local_68[v1];
      break;
    case 2:
      v1 = v3 - 1;
      local_68[v3 - 2] *= local_68[v1];
      break;
    case 3:
      v1 = v3 - 1;
      if (local_68[v1] != 0)
        break;
      v2 += v4;
      break;
    case 4:
      printf("%d\n", local_68[v3 - 1]);
      v1 = v3;
      break;
    default:
      v1 = v3;
      break;
    }
  }
  return 0;
}
