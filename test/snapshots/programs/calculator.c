/* A recursive-descent parser, a tree with variants, and a stack machine. Model-written. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define APART __attribute__((noinline))

enum kind { NUMBER, NAME, NEGATE, ADD, SUBTRACT, MULTIPLY, DIVIDE };
struct node {
  enum kind kind;
  union { double number; char *name; struct { struct node *left, *right; }; };
};
struct parser { const char *at; int errors, depth; };
struct binding { const char *name; double value; int uses; };
struct step { unsigned char code; int operand; };

APART static struct node *make(enum kind kind, struct node *left, struct node *right) {
  struct node *n = malloc(sizeof *n);
  if (!n) abort();
  n->kind = kind;
  n->left = left;
  n->right = right;
  return n;
}

APART static int take(struct parser *p, char c) {
  while (isspace((unsigned char)*p->at)) p->at++;
  if (*p->at != c) return 0;
  p->at++;
  return 1;
}

static struct node *sum(struct parser *p);

APART static struct node *factor(struct parser *p) {
  struct node *n;
  if (take(p, '-')) return make(NEGATE, factor(p), NULL);
  if (take(p, '(')) {
    p->depth++;
    n = sum(p);
    p->depth--;
    if (!take(p, ')')) p->errors++;
    return n;
  }
  size_t length = strspn(p->at, "abcxyz");
  n = make(length ? NAME : NUMBER, NULL, NULL);
  if (length) {
    n->name = strndup(p->at, length);
    p->at += length;
  } else {
    n->number = strtod(p->at, (char **)&p->at);
  }
  return n;
}

APART static struct node *product(struct parser *p) {
  struct node *n = factor(p);
  for (;;) {
    if (take(p, '*')) n = make(MULTIPLY, n, factor(p));
    else if (take(p, '/')) n = make(DIVIDE, n, factor(p));
    else return n;
  }
}

APART static struct node *sum(struct parser *p) {
  struct node *n = product(p);
  for (;;) {
    if (take(p, '+')) n = make(ADD, n, product(p));
    else if (take(p, '-')) n = make(SUBTRACT, n, product(p));
    else return n;
  }
}

APART static double look_up(struct binding *names, int count, const char *name) {
  for (int i = 0; i < count; i++)
    if (strcmp(names[i].name, name) == 0) {
      names[i].uses++;
      return names[i].value;
    }
  fprintf(stderr, "unknown name %s\n", name);
  return 0;
}

APART static double value_of(struct node *n, struct binding *names, int count) {
  switch (n->kind) {
    case NUMBER: return n->number;
    case NAME: return look_up(names, count, n->name);
    case NEGATE: return -value_of(n->left, names, count);
    case ADD: return value_of(n->left, names, count) + value_of(n->right, names, count);
    case SUBTRACT: return value_of(n->left, names, count) - value_of(n->right, names, count);
    case MULTIPLY: return value_of(n->left, names, count) * value_of(n->right, names, count);
    case DIVIDE: return value_of(n->left, names, count) / value_of(n->right, names, count);
  }
  return 0;
}

int calculate(const char *text, struct binding *names, int count, double *result) {
  struct parser p = {text, 0, 0};
  struct node *tree = sum(&p);
  if (p.errors || *p.at) return -1;
  *result = value_of(tree, names, count);
  return 0;
}

int run(const struct step *steps, int count) {
  int stack[16], top = 0;
  for (int at = 0; at < count; at++) {
    int operand = steps[at].operand;
    switch (steps[at].code) {
      case 0: if (top == 16) return -1; stack[top++] = operand; break;
      case 1: top--; stack[top - 1] += stack[top]; break;
      case 2: top--; stack[top - 1] *= stack[top]; break;
      case 3: if (stack[--top] == 0) at += operand; break;
      case 4: printf("%d\n", stack[top - 1]); break;
      case 5: return stack[top - 1];
    }
  }
  return 0;
}
