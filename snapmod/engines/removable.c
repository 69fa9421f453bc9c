// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "removable.h"

/* For an engine's init. @ops take numbers, where those that it has set take indices. */
void snapmod_removable_init(struct snapmod_table *table, u32 *numbers,
			    const struct snapmod_ops *ops)
{
	u32 index;

	for (index = 0; index < table->config.components; index++)
		numbers[index] = snapmod_no_number(index);
	table->numbers = numbers;
	table->use_bits = SNAPMOD_USE_BITS;
	table->index_ops = table->ops;
	table->ops = ops;
}

/* Any context. The component must be clear by now. */
void snapmod_number_give(struct snapmod_table *table, u32 number)
{
	/* Pairs with the barrier in snapmod_numbers_note(). */
	smp_store_release(&table->numbers[snapmod_component_of(number)], number);
}

void snapmod_number_revoke(struct snapmod_table *table, u32 number)
{
	u32 index = snapmod_component_of(number);

	WRITE_ONCE(table->numbers[index], snapmod_no_number(index));
}

/* Before reading a view. A number that is guessed may come alive only after that. */
void snapmod_numbers_note(const struct snapmod_table *table, struct snapmod_selection sel,
			  bool *were_live)
{
	u32 i;

	for (i = 0; i < sel.count; i++)
		were_live[i] = snapmod_is_live(table->numbers, sel.indices[i]);
	/* Pairs with the release in snapmod_number_give(): we read its component as cleared. */
	smp_rmb();
}

/* After reading @view. Where a number is not live it may have another series' words, so they go. */
int snapmod_numbers_check(const struct snapmod_table *table, struct snapmod_selection sel,
			  const bool *were_live, u64 *view)
{
	u32 i, words = table->config.words;
	int err = 0;

	/* Pairs with the cleaner's barrier before it clears: after that we see the removal. */
	smp_rmb();
	for (i = 0; i < sel.count; i++) {
		if (were_live[i] && snapmod_is_live(table->numbers, sel.indices[i]))
			continue;
		memset(&view[(size_t)i * words], 0, words * sizeof(*view));
		if (err != -ENOENT)
			err = snapmod_not_live(sel.indices[i]);
	}
	return err;
}

/* May sleep. */
int snapmod_removable_scan(struct snapmod_table *table, struct snapmod_selection sel, u64 *view,
			   unsigned int how)
{
	size_t bytes = sel.count * (sizeof(u32) + sizeof(bool));
	u32 i, *indices;
	bool *were_live;
	int err;

	if (!sel.count)
		return 0;
	/* A range would take in what removed series have left. */
	if (!sel.indices)
		return -EOPNOTSUPP;
	indices = snapmod_loan(bytes);
	if (!indices)
		return -ENOMEM;
	were_live = (bool *)&indices[sel.count];
	for (i = 0; i < sel.count; i++)
		indices[i] = snapmod_component_of(sel.indices[i]);
	snapmod_numbers_note(table, sel, were_live);
	err = table->index_ops->scan(table, snapmod_select(indices, 0, sel.count), view, how) ?:
	      snapmod_numbers_check(table, sel, were_live, view);
	snapmod_repay(indices, bytes);
	return err;
}
