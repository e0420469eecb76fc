/* A small stock list, with the control flow that decompilers find hard:
   short-circuit conditions, loops with several exits, a switch and a goto. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct item {
  char name[24];
  int count;
  long price;
  struct item *next;
};

struct item *find_item(struct item *list, const char *name) {
  while (list != NULL) {
    if (strcmp(list->name, name) == 0)
      break;
    list = list->next;
  }
  return list;
}

long total_value(const struct item *list) {
  long total = 0;
  for (; list != NULL; list = list->next) {
    if (list->count > 0)
      total += list->count * list->price;
  }
  return total;
}

int needs_order(const struct item *item, int minimum, int urgent) {
  if (item->count < minimum && (urgent || item->price < 100)) {
    printf("order %s\n", item->name);
    return 1;
  }
  return 0;
}

int parse_count(const char *text) {
  int count = 0;
  do {
    if (*text < '0' || *text > '9')
      return -1;
    count = count * 10 + (*text - '0');
    text++;
  } while (*text != '\0');
  return count;
}

void apply_command(struct item *item, int command, int amount) {
  switch (command) {
  case 'a':
    item->count += amount;
    break;
  case 'b':
    item->count -= amount;
    puts("sold");
    break;
  case 'c':
    item->price = amount;
    break;
  case 'd':
    printf("%s: %d\n", item->name, item->count);
    break;
  case 'e':
    memset(item->name, 0, sizeof item->name);
    break;
  default:
    fprintf(stderr, "unknown command %c\n", command);
  }
  fflush(stdout);
}

struct item *load_item(const char *path) {
  FILE *file = fopen(path, "r");
  if (file == NULL)
    return NULL;
  struct item *item = calloc(1, sizeof *item);
  if (item != NULL) {
    if (fscanf(file, "%23s %d %ld", item->name, &item->count, &item->price) == 3)
      goto done;
    free(item);
    item = NULL;
  }
  perror(path);
done:
  fclose(file);
  return item;
}

void free_items(struct item *list) {
  while (list != NULL) {
    struct item *next = list->next;
    free(list);
    list = next;
  }
}

int main(int argc, char **argv) {
  struct item *list = NULL;
  for (int index = 1; index < argc; index++) {
    struct item *item = load_item(argv[index]);
    if (item == NULL)
      continue;
    item->next = list;
    list = item;
    needs_order(item, 5, argc > 3);
  }
  printf("%ld\n", total_value(list));
  free_items(list);
  return 0;
}
