/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What an add to a counter adds. */
#ifndef SNAPMOD_PROTOCOL_OPERAND_H
#define SNAPMOD_PROTOCOL_OPERAND_H

#include <snapmod/compat.h>

/* A delta for each word of a component, or else pairs for some of them. */
struct snapmod_operand {
	const u64 *words;
	const struct snapmod_pair *pairs;
	size_t count;
};

static __always_inline u64 snapmod_operand_word(struct snapmod_operand operand, u32 i)
{
	return operand.pairs ? operand.pairs[i].word : i;
}

static __always_inline u64 snapmod_operand_value(struct snapmod_operand operand, u32 i)
{
	return operand.pairs ? (u64)operand.pairs[i].delta : operand.words[i];
}

#endif
