// The C allocator for isl.wasm. All that a query allocates is dropped at once, so a query that isl abandons half-way
// cannot leak. Within a query, freed blocks are reused by size class.

#include <stdint.h>
#include <string.h>

enum { PAGE = 65536, SMALLEST_CLASS = 4, CLASSES = 31 };

// Precedes each block, and keeps it aligned to 8 bytes.
struct header {
  struct header *next_free;
  uint32_t size_class;
};

extern char __heap_base;
static char *top = &__heap_base;
static struct header *free_blocks[CLASSES];

void arena_reset(void) {
  top = &__heap_base;
  memset(free_blocks, 0, sizeof free_blocks);
}

// Traps when memory runs out; the caller then starts a new instance.
void *malloc(size_t size) {
  if (size > 1u << (CLASSES - 1)) __builtin_trap();
  uint32_t size_class = size <= 1u << SMALLEST_CLASS ? SMALLEST_CLASS : 32 - __builtin_clz(size - 1);
  struct header *block = free_blocks[size_class];
  if (block) {
    free_blocks[size_class] = block->next_free;
    return block + 1;
  }
  block = (struct header *)top;
  top += sizeof *block + (1u << size_class);
  size_t needed = (uintptr_t)top / PAGE + 1, present = __builtin_wasm_memory_size(0);
  if (needed > present && __builtin_wasm_memory_grow(0, needed - present + 16) == (size_t)-1) __builtin_trap();
  block->size_class = size_class;
  return block + 1;
}

void free(void *memory) {
  if (!memory) return;
  struct header *block = (struct header *)memory - 1;
  block->next_free = free_blocks[block->size_class];
  free_blocks[block->size_class] = block;
}

void *calloc(size_t count, size_t size) {
  size_t bytes;
  if (__builtin_mul_overflow(count, size, &bytes)) __builtin_trap();
  return memset(malloc(bytes), 0, bytes);
}

void *realloc(void *memory, size_t size) {
  if (!memory) return malloc(size);
  size_t capacity = 1u << ((struct header *)memory - 1)->size_class;
  if (size <= capacity) return memory;
  void *moved = memcpy(malloc(size), memory, capacity);
  free(memory);
  return moved;
}
