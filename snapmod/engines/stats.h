/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* What one call did, for an object's statistics and for the tracepoints. */
#ifndef SNAPMOD_ENGINES_STATS_H
#define SNAPMOD_ENGINES_STATS_H

#include "table.h"

/* It starts zeroed. A call that needs no help and gives none has no use for one. */
struct snapmod_call {
	u32 scans;
	u32 requests;
	u32 helped;
	u32 helps;
	u32 late_helps;
	u32 gave_up;		/* helps that met the cap on rounds, or were killed */
	u32 rounds;
	u32 max_rounds;
	u32 void_cuts;
};

/* Count the @nth round of one scan. */
static inline void snapmod_count_round(struct snapmod_call *call, u32 nth)
{
	call->rounds++;
	if (nth > call->max_rounds)
		call->max_rounds = nth;
}

static __always_inline void snapmod_count_quick_scan(struct snapmod_table *table, u32 rounds)
{
	this_cpu_add(table->stats->scans, 1);
	this_cpu_add(table->stats->rounds, rounds);
}

/* Any context. */
static inline void snapmod_count_refusal(struct snapmod_table *table)
{
	this_cpu_add(table->stats->refused, 1);
}

void snapmod_count_call(struct snapmod_table *table, const struct snapmod_call *call);
void snapmod_sum_stats(const struct snapmod_table *table, struct snapmod_stats *sum);

#endif
