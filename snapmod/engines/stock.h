/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * Filling an array of pointers with blocks of memory, wholly or not at all.
 *
 * place	One pointer. Anyone may fill it, once. Calls use its block at once and with
 *		no lock, so that lasts as long as the table.
 * stock	Blocks for the empty places, which nobody else can reach yet.
 */
#ifndef SNAPMOD_ENGINES_STOCK_H
#define SNAPMOD_ENGINES_STOCK_H

#include "memory.h"

struct snapmod_stock {
	struct snapmod_account *account;
	void **places;
	u32 count;
	size_t bytes;	/* of a block, which starts zeroed */
	bool mappable;
	bool lent;	/* a scan needs it, so it is a loan */
	void *blocks;	/* the first word of each points to the next */
};

/* These may sleep. The second always follows the first, and frees what it does not place. */
int snapmod_stock_make(struct snapmod_stock *stock);
void snapmod_stock_end(struct snapmod_stock *stock, bool place);

static inline int snapmod_stock_fill(struct snapmod_stock stock)
{
	int err = snapmod_stock_make(&stock);

	snapmod_stock_end(&stock, !err);
	return err;
}

#endif
