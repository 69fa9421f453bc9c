// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "stats.h"

/* Any context. */
void snapmod_count_call(struct snapmod_table *table, const struct snapmod_call *call)
{
	struct snapmod_stats __percpu *stats = table->stats;
	u64 most;

	if (!call->scans && !call->rounds && !call->requests && !call->late_helps)
		return;
	snapmod_trace(table->name, call);
	this_cpu_add(stats->scans, call->scans);
	this_cpu_add(stats->rounds, call->rounds);
	this_cpu_add(stats->requests, call->requests);
	this_cpu_add(stats->helped, call->helped);
	this_cpu_add(stats->helps, call->helps);
	this_cpu_add(stats->late_helps, call->late_helps);
	this_cpu_add(stats->void_cuts, call->void_cuts);
	do {
		most = this_cpu_read(stats->max_rounds);
	} while (most < call->max_rounds &&
		 this_cpu_cmpxchg(stats->max_rounds, most, call->max_rounds) != most);
}
EXPORT_SYMBOL_GPL(snapmod_count_call);

void snapmod_sum_stats(const struct snapmod_table *table, struct snapmod_stats *sum)
{
	unsigned int cpu;

	for_each_possible_cpu(cpu) {
		const struct snapmod_stats *stats = per_cpu_ptr(table->stats, cpu);
		u64 most = READ_ONCE(stats->max_rounds);

		sum->scans += READ_ONCE(stats->scans);
		sum->requests += READ_ONCE(stats->requests);
		sum->helped += READ_ONCE(stats->helped);
		sum->helps += READ_ONCE(stats->helps);
		sum->late_helps += READ_ONCE(stats->late_helps);
		sum->rounds += READ_ONCE(stats->rounds);
		sum->void_cuts += READ_ONCE(stats->void_cuts);
		sum->refused += READ_ONCE(stats->refused);
		sum->full_lookups += READ_ONCE(stats->full_lookups);
		sum->busy_lookups += READ_ONCE(stats->busy_lookups);
		sum->max_rounds = max(sum->max_rounds, most);
	}
}
