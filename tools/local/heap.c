// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Memory. A scan or a first add may allocate in a signal handler, so this cannot
 * use malloc(), and never waits. Blocks come in powers of two, from mmap(), and
 * freed ones are kept on a list for each order, which is the logarithm of the size.
 *
 *	lists[order].first --> block --> block --> NULL
 *
 * Any number may push at once, but only one may pop. A caller that finds another
 * popping tries the next order, or from CHUNK_ORDER on maps a new block.
 */
#include <sys/mman.h>

#include <snapmod/host.h>

#define LEAST_ORDER	7
/* Blocks below this are cut from a mapping of this size, and are never unmapped. */
#define CHUNK_ORDER	16
/* Of the larger ones, only a few are kept, and only up to this size. */
#define MOST_KEPT_ORDER	24
#define MOST_KEPT	4

struct block {
	struct block *next;
	size_t size;
	char memory[] __aligned(64);
};

static struct list {
	struct block *first;
	long length;
	bool popping;
} ____cacheline_aligned lists[MOST_KEPT_ORDER + 1];

static unsigned int order_of(size_t size)
{
	return max(BITS_PER_LONG - __builtin_clzl(size - 1), (size_t)LEAST_ORDER);
}

static void push(struct list *list, struct block *block)
{
	block->next = __atomic_load_n(&list->first, __ATOMIC_RELAXED);
	/* Pairs with the acquires in pop(). */
	while (!__atomic_compare_exchange_n(&list->first, &block->next, block, true,
					    __ATOMIC_RELEASE, __ATOMIC_RELAXED))
		;
	atomic_long_add(1, &list->length);
}

/* One at a time, or the first block could go and come back unseen. Any other gets false. */
static bool pop(struct list *list, struct block **popped)
{
	struct block *block;

	/* Pairs with the release below, by the last to pop. */
	if (__atomic_exchange_n(&list->popping, true, __ATOMIC_ACQUIRE))
		return false;
	/* This and the CAS pair with the release in push(): the block's link is there. */
	block = __atomic_load_n(&list->first, __ATOMIC_ACQUIRE);
	while (block && !__atomic_compare_exchange_n(&list->first, &block, block->next, true,
						     __ATOMIC_ACQUIRE, __ATOMIC_ACQUIRE))
		;
	/* Pairs with the exchange above, by the next to pop. */
	__atomic_store_n(&list->popping, false, __ATOMIC_RELEASE);
	if (block)
		atomic_long_sub(1, &list->length);
	*popped = block;
	return true;
}

static struct block *map_block(size_t size)
{
	size_t mapped = max(size, (size_t)1 << CHUNK_ORDER);
	void *chunk = mmap(NULL, mapped, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS,
			   -1, 0);

	if (chunk == MAP_FAILED)
		return NULL;
	for (size_t at = size; at < mapped; at += size)
		push(&lists[order_of(size)], chunk + at);
	return chunk;
}

void *local_allocate(size_t bytes, bool zeroed)
{
	size_t size = sizeof(struct block) + bytes;
	unsigned int order = order_of(size);
	struct block *block = NULL;

	if (order <= MOST_KEPT_ORDER) {
		/* A chunk lasts for ever, so none is cut for a list that is merely busy. */
		while (!pop(&lists[order], &block) && order < CHUNK_ORDER)
			order++;
		size = (size_t)1 << order;
	}
	if (!block)
		block = map_block(size);
	if (!block)
		return NULL;
	block->size = size;
	/* Even fresh pages, so that they exist from now on, as the kernel's do. */
	return zeroed ? memset(block->memory, 0, bytes) : block->memory;
}

void local_free(const void *memory)
{
	struct block *block;
	unsigned int order;

	if (!memory)
		return;
	block = container_of(memory, struct block, memory);
	order = order_of(block->size);
	if (order < CHUNK_ORDER ||
	    (order <= MOST_KEPT_ORDER && atomic_long_read(&lists[order].length) < MOST_KEPT))
		push(&lists[order], block);
	else
		munmap(block, block->size);
}

void *snapmod_sparse_new(size_t size)
{
	void *sparse = mmap(NULL, size, PROT_READ | PROT_WRITE,
			    MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

	return sparse == MAP_FAILED ? NULL : sparse;
}

void snapmod_sparse_free(void *sparse, size_t size)
{
	munmap(sparse, size);
}
