// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Attiya, Guerraoui and Ruppert, Figure 2: an active set with constant-time join
 * and leave.
 *
 * It is mended so that a vacated entry differs from one that is not yet written.
 * As printed, a getSet between a join's two steps skips that entry for ever.
 *
 * The paper's I is infinite. Here it is a ring, and each entry carries its ticket,
 * which only grows. A join that finds its entry still in use, or taken by a later
 * ticket, sets a bit in an overflow word instead. C is then a bitmap of entries
 * rather than a list of intervals, good for as long as no newer ticket falls on them.
 *
 *	H: the last ticket	I: | ticket 5, id + 1 | ticket 6, left | ticket 3, left | ...
 *				C: |        0         |       1        |       1        | ...
 */
#include "attiya_set.h"

/* An entry is a ticket, and below it its member's id plus one, or 0 once that has left. */
#define TICKET_SHIFT	7
#define MEMBER(entry)	((entry) & ((1 << TICKET_SHIFT) - 1))

void attiya_set_init(struct attiya_set *set, u32 members)
{
	set->entries = clamp(2 * members, 2U, (u32)ATTIYA_ENTRIES);
}

/* Tickets start at 1. */
static u32 position(const struct attiya_set *set, u64 ticket)
{
	return (ticket - 1) % set->entries;
}

void attiya_join(struct attiya_set *set, u32 id)
{
	u64 l = atomic64_fetch_add(1, (atomic64_t *)&set->h) + 1;
	u64 *entry = &set->i[position(set, l)], old = register_read(*entry);

	if (MEMBER(old) || old >> TICKET_SHIFT > l ||
	    cmpxchg(entry, old, l << TICKET_SHIFT | (id + 1)) != old) {
		test_and_set_bit(id, &set->overflow);
		l = 0;
	}
	set->l[id] = l;
}

void attiya_leave(struct attiya_set *set, u32 id)
{
	u64 l = set->l[id];

	if (l)
		register_write(set->i[position(set, l)], l << TICKET_SHIFT);
	else
		test_and_clear_bit(id, &set->overflow);
}

/* Returns a bit for each member. */
u64 attiya_get_set(struct attiya_set *set)
{
	struct snapmod_cell old_c, new_c;
	u64 result = 0, j;

	/* A bitmap that is newer than its H only makes us read more. */
	old_c.tag = register_read(set->c.tag);
	old_c.value = register_read(set->c.value);
	new_c = (struct snapmod_cell){ .tag = register_read(set->h) };

	/* The latest ticket of each entry. */
	for (j = new_c.tag; j && new_c.tag - j < set->entries; j--) {
		u64 bit = 1ULL << position(set, j), entry = j << TICKET_SHIFT;

		if (j > old_c.tag || !(old_c.value & bit))
			entry = register_read(set->i[position(set, j)]);
		if (entry == j << TICKET_SHIFT)
			new_c.value |= bit;
		else if (MEMBER(entry))
			result |= 1ULL << (MEMBER(entry) - 1);
	}
	snapmod_cas128(&set->c, old_c, new_c);
	return result | register_read(set->overflow);
}

/* The set as an object. @members keeps each one's joins and leaves in turn. */
struct set_table {
	struct snapmod_table table;
	struct attiya_set set;
	unsigned long members;
};

static struct set_table *set_table_of(struct snapmod_table *table)
{
	return container_of(table, struct set_table, table);
}

static int join(struct snapmod_table *table, u32 member)
{
	if (test_and_set_bit(member, &set_table_of(table)->members))
		return -EBUSY;
	attiya_join(&set_table_of(table)->set, member);
	return 0;
}

static void leave(struct snapmod_table *table, u32 member)
{
	attiya_leave(&set_table_of(table)->set, member);
	test_and_clear_bit(member, &set_table_of(table)->members);
}

static void members(struct snapmod_table *table, u64 *bitmap)
{
	*bitmap = attiya_get_set(&set_table_of(table)->set);
}

static const struct snapmod_ops ops = {
	.join = join,
	.leave = leave,
	.members = members,
};

static int init(struct snapmod_table *table)
{
	table->ops = &ops;
	attiya_set_init(&set_table_of(table)->set, table->config.components);
	return 0;
}

static void destroy(struct snapmod_table *table)
{
}

const struct snapmod_algorithm attiya_active_set = {
	.info = {
		.name = "attiya-active-set",
		.features = SNAPMOD_FEAT_ACTIVE_SET,
		.max_components = CLASSIC_MAX_PROCESSES,
	},
	.sleeps = true,
	.size = sizeof(struct set_table),
	.init = init,
	.destroy = destroy,
};
