// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "stock.h"

static void push(struct snapmod_stock *stock, void **block)
{
	*block = stock->blocks;
	stock->blocks = block;
}

static void *pop(struct snapmod_stock *stock)
{
	void **block = stock->blocks;

	stock->blocks = *block;
	*block = NULL;
	return block;
}

static void *new_block(struct snapmod_stock *stock)
{
	if (stock->lent)
		return snapmod_lend_zeroed(stock->account, stock->bytes);
	return stock->mappable ? snapmod_allocate_pages(stock->account, stock->bytes) :
				 snapmod_allocate(stock->account, stock->bytes);
}

int snapmod_stock_make(struct snapmod_stock *stock)
{
	size_t empty = 0;
	u32 i;

	for (i = 0; i < stock->count; i++)
		empty += !READ_ONCE(stock->places[i]);
	if (empty && !stock->lent && snapmod_memory_check(stock->account, empty * stock->bytes))
		return -ENOMEM;
	while (empty--) {
		void *block = new_block(stock);

		if (!block)
			return -ENOMEM;
		push(stock, block);
	}
	return 0;
}

void snapmod_stock_end(struct snapmod_stock *stock, bool place)
{
	u32 i;

	for (i = 0; place && stock->blocks && i < stock->count; i++) {
		void *block = pop(stock);

		/* Pairs with the address dependency of each load of a place: it is zeroed. */
		if (cmpxchg(&stock->places[i], NULL, block))
			push(stock, block);
	}
	while (stock->blocks && stock->mappable)
		snapmod_free_pages(stock->account, pop(stock), stock->bytes);
	while (stock->blocks)
		snapmod_free(stock->account, pop(stock), stock->bytes);
}
