/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * The one entry of each update, for kernel code and for the ioctls. Each checks its arguments,
 * and goes straight to the operation that the object got when it was made.
 *
 * @from_user is a constant. It says that an array is the kernel's own copy of a user's. Once
 * that has passed its check, its indices are bounded against speculation, in place.
 *
 * On a removable metric an index is a number. Only its component is checked here.
 */
#ifndef SNAPMOD_CORE_UPDATES_H
#define SNAPMOD_CORE_UPDATES_H

#include <snapmod/engines/table.h>

#include "checks.h"

/* Leave the component in *@index, and return the rest. With no branch, which could be misled. */
static __always_inline u32 snapmod_take_uses(const struct snapmod_table *table, u32 *index)
{
	u32 uses = *index & table->use_bits;

	*index -= uses;
	return uses;
}

static __always_inline int snapmod_do_set(struct snapmod_table *table, u32 index, u64 value,
					  unsigned int how)
{
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_words(&table->config, table->ops->set, &index, &value, 1);

	if (unlikely(err))
		return err;
	return table->ops->set(table, index + uses, value, how);
}

static __always_inline int snapmod_do_set_words(struct snapmod_table *table, u32 index,
						const u64 *words, size_t count, unsigned int how)
{
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_words(&table->config, table->ops->set, &index, words, count);

	if (unlikely(err))
		return err;
	return table->ops->set_words(table, index + uses, words, how);
}

static __always_inline int snapmod_do_add_words(struct snapmod_table *table, u32 index,
						const u64 *deltas, size_t count, unsigned int how)
{
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_words(&table->config, table->ops->add, &index, deltas, count);

	if (unlikely(err))
		return err;
	return table->ops->add(table, index + uses, deltas, how);
}

static __always_inline int snapmod_do_add_pairs(struct snapmod_table *table, u32 index,
						const struct snapmod_pair *pairs, size_t count,
						bool from_user, unsigned int how)
{
	const struct snapmod_config *config = &table->config;
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_pairs(config, table->ops->add_pairs, &index, pairs, count);

	if (unlikely(err))
		return err;
	if (from_user) {
		struct snapmod_pair *copy = (struct snapmod_pair *)pairs;
		u32 i;

		count = array_index_nospec(count, config->words + 1);
		for (i = 0; i < count; i++)
			copy[i].word = array_index_nospec(copy[i].word, config->words);
	}
	return table->ops->add_pairs(table, index + uses, pairs, count, how);
}

static __always_inline int snapmod_do_fetch_add(struct snapmod_table *table, u32 index, u64 delta,
						u64 *old, unsigned int how)
{
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_update(&table->config, table->ops->fetch_add, &index);

	if (unlikely(err))
		return err;
	return table->ops->fetch_add(table, index + uses, delta, old, how);
}

static __always_inline int snapmod_do_cmpxchg(struct snapmod_table *table, u32 index, u64 expected,
					      u64 value, u64 *old, unsigned int how)
{
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_update(&table->config, table->ops->compare_and_set, &index);

	if (unlikely(err))
		return err;
	return table->ops->compare_and_set(table, index + uses, expected, value, old, how);
}

static __always_inline int snapmod_do_observe(struct snapmod_table *table, u32 index, u64 value,
					      unsigned int how)
{
	u32 uses = snapmod_take_uses(table, &index);
	int err = snapmod_check_update(&table->config, table->ops->observe, &index);

	if (unlikely(err))
		return err;
	return table->ops->observe(table, index + uses, value, how);
}

static __always_inline int snapmod_do_batch(struct snapmod_table *table,
					    const struct snapmod_change *changes, size_t count,
					    bool from_user, unsigned int how)
{
	int err = snapmod_check_batch(&table->config, table->ops->batch, changes, count);

	if (unlikely(err))
		return err;
	if (from_user)
		snapmod_bound_batch(&table->config, (struct snapmod_change *)changes, count);
	return table->ops->batch(table, changes, count, how);
}

#endif
