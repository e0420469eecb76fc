/* A hash table inside a larger object, with allocator hooks and a callback. Model-written. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#define APART __attribute__((noinline))

struct entry { struct entry *next; char *key; size_t hash; int count; };
struct table { struct entry **buckets; size_t size, used; };
struct store { const char *name; int flags; struct table words; FILE *log; };

static void *(*allocate)(size_t) = malloc;
static void (*release)(void *) = free;
static struct store *current;

void set_hooks(void *(*take)(size_t), void (*give)(void *)) { allocate = take; release = give; }
APART static void *zeroed(size_t size) { void *p = allocate(size); return p ? memset(p, 0, size) : NULL; }
APART void discard(void *p) { if (p) release(p); }

APART static size_t hash_of(const char *key) {
  size_t hash = 5381;
  while (*key) hash = hash * 33 + *key++;
  return hash;
}

APART static struct entry *find(struct table *table, const char *key) {
  size_t hash = hash_of(key);
  for (struct entry *e = table->buckets[hash % table->size]; e; e = e->next)
    if (e->hash == hash && strcmp(e->key, key) == 0) return e;
  return NULL;
}

APART static struct entry *insert(struct table *table, const char *key) {
  struct entry *e = zeroed(sizeof *e);
  if (!e) return NULL;
  e->key = strdup(key);
  e->hash = hash_of(key);
  e->next = table->buckets[e->hash % table->size];
  table->buckets[e->hash % table->size] = e;
  table->used++;
  return e;
}

APART void each(struct table *table, void (*visit)(struct entry *, FILE *), FILE *out) {
  for (size_t i = 0; i < table->size; i++)
    for (struct entry *e = table->buckets[i]; e; e = e->next) visit(e, out);
}

static void show(struct entry *e, FILE *out) { fprintf(out, "%s %d\n", e->key, e->count); }

struct store *store_open(const char *name, size_t size) {
  struct store *s = zeroed(sizeof *s);
  if (!s) return NULL;
  s->name = name;
  s->log = fopen(name, "w");
  s->words.size = size;
  s->words.buckets = zeroed(size * sizeof(struct entry *));
  return current = s;
}

int store_count(struct store *s, const char *word) {
  struct entry *e = find(&s->words, word);
  if (!e && !(e = insert(&s->words, word))) return -1;
  s->flags |= 1;
  return ++e->count;
}

int count_in_current(const char *word) { return current ? store_count(current, word) : -1; }

void store_close(struct store *s) {
  if (s->flags & 1) each(&s->words, show, s->log);
  fclose(s->log);
  for (size_t i = 0; i < s->words.size; i++)
    for (struct entry *e = s->words.buckets[i], *next; e; e = next) {
      next = e->next;
      free(e->key);
      discard(e);
    }
  discard(s->words.buckets);
  discard(s);
}
