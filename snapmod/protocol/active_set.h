/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * An active set: one bit for each possible member.
 *
 * member	A number below the capacity. To join is to set its bit, and to leave
 *	is to clear it. Each is one atomic operation.
 * get	One load of each word, in order.
 *
 *	   word 0: members 0 to 63     word 1: members 64 to 127
 *	| 0 1 0 0 ........... 0 0 1 | 0 0 0 1 ........... 0 0 0 | ...
 *
 * A get reports everyone who stayed joined while it ran. Anyone who joins or leaves
 * meanwhile may or may not appear, so it is not a snapshot.
 */
#ifndef SNAPMOD_PROTOCOL_ACTIVE_SET_H
#define SNAPMOD_PROTOCOL_ACTIVE_SET_H

#include <snapmod/primitives.h>

struct snapmod_active_set {
	unsigned long *bits;
	u32 capacity;
};

static inline u32 snapmod_active_words(const struct snapmod_active_set *set)
{
	return BITS_TO_LONGS(set->capacity);
}

static inline size_t snapmod_active_bytes(const struct snapmod_active_set *set)
{
	return snapmod_active_words(set) * sizeof(*set->bits);
}

/* Returns false if @member is one already. Otherwise fully ordered. */
static inline bool snapmod_active_join(struct snapmod_active_set *set, u32 member)
{
	return !test_and_set_bit(member, set->bits);
}

/* Returns false if @member is none. Otherwise fully ordered. */
static inline bool snapmod_active_leave(struct snapmod_active_set *set, u32 member)
{
	return test_and_clear_bit(member, set->bits);
}

/* One word of a get. */
static inline unsigned long snapmod_active_word(const struct snapmod_active_set *set, u32 word)
{
	/* Pairs with join and leave: we see what a member did before either. */
	return smp_load_acquire(&set->bits[word]);
}

static inline bool snapmod_active_has(const struct snapmod_active_set *set, u32 member)
{
	return snapmod_active_word(set, member / BITS_PER_LONG) >> member % BITS_PER_LONG & 1;
}

/* A get in progress. It starts zeroed. */
struct snapmod_active_cursor {
	u32 words_read;
	unsigned long rest;
};

/* Returns false after the last member. */
static __always_inline bool snapmod_active_next(const struct snapmod_active_set *set,
						struct snapmod_active_cursor *cursor, u32 *member)
{
	while (!cursor->rest) {
		if (cursor->words_read == snapmod_active_words(set))
			return false;
		cursor->rest = snapmod_active_word(set, cursor->words_read++);
	}
	*member = (cursor->words_read - 1) * BITS_PER_LONG + __ffs(cursor->rest);
	cursor->rest &= cursor->rest - 1;
	return true;
}

static inline void snapmod_active_get(const struct snapmod_active_set *set, u64 *bitmap)
{
	u32 word;

	for (word = 0; word < snapmod_active_words(set); word++)
		bitmap[word] = snapmod_active_word(set, word);
}

/* Join under the lowest free number, in one pass. Returns it, or -EAGAIN. */
static inline int snapmod_active_join_any(struct snapmod_active_set *set)
{
	u32 word;

	for (word = 0; word < snapmod_active_words(set); word++) {
		unsigned long vacant = ~snapmod_active_word(set, word);

		for (; vacant; vacant &= vacant - 1) {
			u32 member = word * BITS_PER_LONG + __ffs(vacant);

			if (member < set->capacity && snapmod_active_join(set, member))
				return member;
		}
	}
	return -EAGAIN;
}

#endif
