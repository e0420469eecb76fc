/*
 * Linked with decompiled C into a library, and preloaded into the original program, for x86-64 Linux.
 *
 * Every function and datum of that C is named `original_<address>_<number>`. Here each reference to one is led to that address
 * in the program, so that both sides share all data and function pointers. Then the functions that BISECT_REBUILT
 * lists get a jump to their rebuilt code.
 */
#define _GNU_SOURCE
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#define PREFIX "original_"
#define PAGE 4096ul
#define MAX_FUNCTIONS 65536
#define TRAMPOLINE_SIZE 16

extern char __ehdr_start[] __attribute__((visibility("hidden")));

struct tables {
  Elf64_Sym *symbols;
  size_t symbol_count;
  const char *names;
  Elf64_Rela *relocations;
  size_t relocation_count;
};

static void give_up(const char *what) {
  perror(what);
  _exit(125);
}

static struct tables own_tables(void) {
  struct tables tables = {0};
  for (Elf64_Dyn *entry = _DYNAMIC; entry->d_tag != DT_NULL; entry++) {
    void *pointer = (void *)entry->d_un.d_ptr;
    if (entry->d_tag == DT_SYMTAB) tables.symbols = pointer;
    if (entry->d_tag == DT_HASH) tables.symbol_count = ((Elf64_Word *)pointer)[1];
    if (entry->d_tag == DT_STRTAB) tables.names = pointer;
    if (entry->d_tag == DT_RELA) tables.relocations = pointer;
    if (entry->d_tag == DT_RELASZ) tables.relocation_count = entry->d_un.d_val / sizeof(Elf64_Rela);
  }
  return tables;
}

/* The digits of the address in the symbol's name, or NULL. */
static const char *address_of(const struct tables *tables, size_t symbol) {
  const char *name = tables->names + tables->symbols[symbol].st_name;
  return strncmp(name, PREFIX, strlen(PREFIX)) == 0 ? name + strlen(PREFIX) : NULL;
}

static void share_with_program(const struct tables *tables, uintptr_t base) {
  for (size_t index = 0; index < tables->relocation_count; index++) {
    const Elf64_Rela *relocation = &tables->relocations[index];
    const char *address = address_of(tables, ELF64_R_SYM(relocation->r_info));
    uintptr_t *slot = (uintptr_t *)(__ehdr_start + relocation->r_offset);
    if (address != NULL) *slot = base + strtoul(address, NULL, 16) + relocation->r_addend;
  }
}

/* A function may have room for only five bytes, so its jump leads to a long one that lies nearby. */
static void divert(unsigned char *entry, unsigned char *trampoline, void *rebuilt) {
  memcpy(trampoline, "\xff\x25\0\0\0\0", 6);
  memcpy(trampoline + 6, &rebuilt, sizeof rebuilt);
  uintptr_t page = (uintptr_t)entry & -PAGE;
  if (mprotect((void *)page, (uintptr_t)entry + 5 - page, PROT_READ | PROT_WRITE | PROT_EXEC) != 0) give_up("mprotect");
  int32_t distance = trampoline - (entry + 5);
  entry[0] = 0xe9;
  memcpy(entry + 1, &distance, sizeof distance);
}

static unsigned char *map_trampolines(uintptr_t program_headers) {
  size_t size = MAX_FUNCTIONS * TRAMPOLINE_SIZE;
  void *below = (void *)((program_headers & -PAGE) - size);
  int flags = MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE;
  if (mmap(below, size, PROT_READ | PROT_WRITE | PROT_EXEC, flags, -1, 0) != below) give_up("mmap");
  return below;
}

/* The first object is the program. */
static int join(struct dl_phdr_info *program, size_t size, void *listed) {
  struct tables tables = own_tables();
  share_with_program(&tables, program->dlpi_addr);
  unsigned char *trampoline = map_trampolines((uintptr_t)program->dlpi_phdr);
  for (size_t symbol = 0; symbol < tables.symbol_count; symbol++) {
    const char *address = address_of(&tables, symbol);
    char word[32];
    if (address == NULL) continue;
    snprintf(word, sizeof word, ",%s,", address);
    if (strstr(listed, word) == NULL) continue;
    unsigned char *entry = (unsigned char *)(program->dlpi_addr + strtoul(address, NULL, 16));
    divert(entry, trampoline, __ehdr_start + tables.symbols[symbol].st_value);
    trampoline += TRAMPOLINE_SIZE;
  }
  return 1;
}

/* The program may define `getenv` and `unsetenv` itself, and must pass neither variable on to its children. */
__attribute__((constructor)) static void start(int argc, char **argv, char **environment) {
  char *listed = "";
  char **kept = environment;
  for (char **entry = environment; *entry != NULL; entry++) {
    if (strncmp(*entry, "BISECT_REBUILT=", 15) == 0) listed = *entry;
    else if (strncmp(*entry, "LD_PRELOAD=", 11) != 0) *kept++ = *entry;
  }
  *kept = NULL;
  dl_iterate_phdr(join, listed);
}
