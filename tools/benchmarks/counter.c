/* A hook for unicorn that counts how often each block of code runs. In Python it would take
 * minutes. */
#include <stdint.h>

#define FLASH 0x08000000U

typedef struct {
    uint64_t runs;
    uint64_t size;
    uint64_t jumps; /* arrivals from anywhere but the address before */
} block_t;

typedef struct {
    uint64_t next;
    block_t blocks[]; /* one for each half-word of flash */
} counts_t;

void count_block(void *engine, uint64_t address, uint32_t size, counts_t *counts);

void count_block(void *engine, uint64_t address, uint32_t size, counts_t *counts) {
    (void)engine;
    block_t *block = &counts->blocks[(address - FLASH) / 2];
    block->runs++;
    block->size = size;
    block->jumps += address != counts->next;
    counts->next = address + size;
}
