/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What an update asks for. */
#ifndef SNAPMOD_CORE_UPDATE_H
#define SNAPMOD_CORE_UPDATE_H

#include <snapmod/compat.h>

enum snapmod_op {
	SNAPMOD_OP_SET,
	SNAPMOD_OP_ADD,
	SNAPMOD_OP_CMPXCHG,
	SNAPMOD_OP_OBSERVE,
	SNAPMOD_OP_APPLY,
};

/* A value for each word of a component, or else deltas for some of them. */
struct snapmod_operand {
	const u64 *words;
	const struct snapmod_pair *pairs;
	size_t count;
};

struct snapmod_update {
	enum snapmod_op op;
	bool wants_old;
	u64 value;	/* unless there is an operand */
	u64 expected;	/* for cmpxchg */
	u64 old;	/* out, for add and cmpxchg on a register */
	struct snapmod_operand operand;
	void (*apply)(void *argument);
	void *argument;
};

static __always_inline u64 snapmod_operand_word(struct snapmod_operand operand, u32 i)
{
	return operand.pairs ? operand.pairs[i].word : i;
}

static __always_inline u64 snapmod_operand_value(struct snapmod_operand operand, u32 i)
{
	return operand.pairs ? (u64)operand.pairs[i].delta : operand.words[i];
}

static __always_inline int snapmod_operand_check(struct snapmod_operand operand, u32 words)
{
	u32 i;

	if (unlikely(operand.pairs ? operand.count > words : operand.count != words))
		return -EINVAL;
	for (i = 0; operand.pairs && i < operand.count; i++)
		if (unlikely(operand.pairs[i].word >= words))
			return -ERANGE;
	return 0;
}

#endif
