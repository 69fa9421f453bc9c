// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The papers' constructions, and what each claims, in steps that the model has counted. */
#include <snapmod/classic/castaneda.h>

#include "subjects.h"

static bool within(uint64_t address, const struct wide *registers, u32 count)
{
	return registers && address - (uintptr_t)registers < count * sizeof(*registers);
}

static void count_read(struct cost *cost, u32 component)
{
	cost->reads++;
	cost->reads_of[component]++;
	cost->touched |= 1U << component;
}

static char label(const struct snapmod_table *table, const struct access *access,
		  struct cost *cost)
{
	const struct classic *c = classic_of(table);
	const char *function = access->function;

	if (!strcmp(function, "wide_read") && strstr(access->text, "wanted")) {
		if (within(access->value, c->announcements, table->config.function ? c->m : c->n)) {
			cost->announcements++;
			return 'a';
		}
		if (!within(access->value, c->components, c->m)) {
			cost->other_reads++;
			return 'x';
		}
		count_read(cost, (struct wide *)access->value - c->components);
		return 'r';
	}
	if (!strcmp(function, "wide_write") &&
	    within((uintptr_t)access->address, c->components, c->m)) {
		cost->reads_before_write = cost->reads;
		return 'w';
	}
	if (!strcmp(function, "snapmod_active_leave") && access->address != c->borrowed.bits)
		return 'l';
	if (!strcmp(function, "read_component")) {
		count_read(cost, (u64 *)access->address -
				 container_of(c, struct rmw_snapshot, c)->mem);
		return 'm';
	}
	if (!strcmp(function, "collect_t")) {
		cost->progress_reads++;
		return 't';
	}
	return strcmp(function, "apply") ? 0 : 'o';
}

static u32 divide_up(u32 count, u32 each)
{
	return (count + each - 1) / each;
}

/* The most reads of any one component, but for one read of each of those in @spared. */
static u32 most_reads(const struct cost *cost, const struct facts *facts, u32 spared)
{
	u32 most = 0;

	for (u32 k = 0; k < facts->components; k++)
		if (cost->reads_of[k])
			most = MAX(most, cost->reads_of[k] - (spared >> k & 1));
	return most;
}

/* These give a call's rounds from its loads, so that no algorithm is taken at its word. */
static u32 collects(const struct cost *cost, const struct facts *facts)
{
	return most_reads(cost, facts, 0);
}

static u32 double_collects(const struct cost *cost, const struct facts *facts)
{
	return divide_up(collects(cost, facts), 2);
}

/* The handshake is a third collect. */
static u32 triple_collects(const struct cost *cost, const struct facts *facts)
{
	return divide_up(collects(cost, facts), 3);
}

/* An update first reads the register that its CAS is for. */
static u32 collects_after_link(const struct cost *cost, const struct facts *facts)
{
	return most_reads(cost, facts, facts->updated);
}

static u32 collects_after_first(const struct cost *cost, const struct facts *facts)
{
	return most_reads(cost, facts, ~0U);
}

/* An update makes one collect, which is no pass of a scan. */
static u32 solo_passes(const struct cost *cost, const struct facts *facts)
{
	return facts->updated ? collects_after_first(cost, facts) : collects(cost, facts);
}

/* A pass collects MEM at most 1 + n / 2 times, and T at most three times. */
static u32 passes(const struct cost *cost, const struct facts *facts)
{
	return MAX(divide_up(collects(cost, facts), 1 + facts->processes / 2),
		   divide_up(cost->progress_reads, 3 * facts->processes));
}

/* An update makes three scans, and four updates that each hold one more. */
static u32 rounds_of_each_snapshot(const struct cost *cost, const struct facts *facts)
{
	u32 scans = facts->updated ? 7 : 1;

	return divide_up(cost->reads + cost->announcements + cost->other_reads,
			 scans * 3 * facts->components);
}

/* Each component has its own writer, whichever thread acts as that. */
static u32 components_plus_one(const struct facts *facts)
{
	return facts->components + 1;
}

static u32 twice_rivals_plus_two(const struct facts *facts)
{
	return 2 * facts->rivals + 2;
}

static u32 two_r_plus_one(const struct facts *facts)
{
	return 2 * (facts->scanned ?: facts->components) + 1;
}

static u32 two(const struct facts *facts)
{
	return 2;
}

/* The n are the writers, and one more if any process only scans. */
static u32 eight_n_less_eight(const struct facts *facts)
{
	return 8 * MIN(facts->writers, facts->processes - 1);
}

static const char *reads_what_is_announced(const struct cost *cost, const struct facts *facts)
{
	if (!facts->scanned && cost->touched & ~facts->announced)
		return "an update read a component that nobody announced";
	return NULL;
}

static const char *reads_2r_to_nr(const struct cost *cost, const struct facts *facts)
{
	u32 r = facts->scanned, n = facts->rivals + 1;

	if (r && (cost->reads < 2 * r || cost->reads > (n + 1) * r))
		return "a scan read fewer than 2r or more than (n + 1)r registers";
	return !r && cost->reads && !facts->readers ? "an update read for nobody" : NULL;
}

static const char *reads_only_its_readers(const struct cost *cost, const struct facts *facts)
{
	if (!facts->scanned && cost->announcements > facts->readers)
		return "an update read an announcement that lacks its component";
	return reads_2r_to_nr(cost, facts);
}

static const char *writes_first(const struct cost *cost, const struct facts *facts)
{
	if (cost->reads_before_write)
		return "an update read before it wrote";
	return cost->reads < 2 * facts->components ? "a call did not read every component" : NULL;
}

static const char *reads_only_flags(const struct cost *cost, const struct facts *facts)
{
	if (facts->scanned && (cost->reads || cost->other_reads || !cost->announcements))
		return "an Fscan read something other than Flags";
	return NULL;
}

/* Before its value, a register has only a handshake bit for each process, and the toggle. */
static const char *has_no_counter(const struct snapmod_table *table)
{
	const struct classic *c = classic_of(table);

	for (u32 j = 0; j < c->m; j++) {
		const u64 *words = wide_initial(&c->components[j]);

		if (words[0] >> c->n || words[1] > 1)
			return "a register has more than its bits";
	}
	return NULL;
}

static const char *n_squared_helping_registers(const struct snapmod_table *table)
{
	const struct classic *c = classic_of(table);

	return c->helping_registers == c->n * c->n ? NULL : "not n squared helping registers";
}

static const char *n_helping_registers(const struct snapmod_table *table)
{
	const struct classic *c = classic_of(table);

	return c->helping_registers == c->n ? NULL : "not n helping registers";
}

/* Its ticket, its entry twice, the overflow; and one each for the table's set and the handle's. */
static const char *takes_constant_time(const struct cost *cost, const struct facts *facts)
{
	return facts->member && cost->steps > 6 ? "a join or a leave took more than 6 steps" : NULL;
}

/* The wide register by itself. A scan of one component is one read. */
struct registers {
	struct classic c;
	struct wide_pool pool;
};

static int registers_init(struct classic *c)
{
	struct wide_pool *pool = &container_of(c, struct registers, c)->pool;

	c->components = wide_pool_init(c, pool, 1) ? NULL : wide_array(c, pool, c->m);
	return c->components ? 0 : -ENOMEM;
}

static int registers_update(struct process *p, u32 index, struct classic_update *update)
{
	*wide_draft(p, &container_of(p->object, struct registers, c)->pool) = update->value;
	wide_write(p, &p->object->components[index]);
	return 0;
}

static void registers_scan(struct process *p)
{
	p->values[*p->wanted.list] = *wide_read(p, &p->object->components[*p->wanted.list]);
}

static const struct construction wide_registers = {
	CONSTRUCTION("wide-register", 0, struct registers),
	.init = registers_init,
	.update = registers_update,
	.scan = registers_scan,
};

static __attribute__((__constructor__)) void offer_wide_registers(void)
{
	static const struct snapmod_algorithm * const list[] = { &wide_registers.algorithm, NULL };
	static struct snapmod_provider provider = { .algorithms = list };

	snapmod_algorithms_add(&provider);
}

#define SEES(extra)	.events = 1 << HELPED | 1 << STOPPED | 1 << DELAYED | (extra)
#define CLASSIC(its_name, its_calls, its_rounds, its_bound)				\
	.calls = its_calls, .rounds = its_rounds, .bound = its_bound, .label = label,	\
	.config = { .components = 2, .words = 1, .algorithm = its_name },		\
	.perform = on_components, .weight = HEAVY

const struct subject classic_subjects[] = {
	{
		.config = { .components = 2, .words = 1, .algorithm = "wide-register" },
		.calls = "sk",
		.perform = on_components,
		.events = 1 << STOPPED | 1 << DELAYED,
	},
	{ CLASSIC("afek-unbounded", "sqr", double_collects, components_plus_one),
	  SEES(1 << REFUSED) },
	{ CLASSIC("afek-bounded", "sqr", triple_collects, components_plus_one),
	  SEES(1 << REFUSED), .untidy = has_no_counter },
	{ CLASSIC("afek-multi-writer", "sqr", double_collects, twice_rivals_plus_one), SEES(0) },
	{ CLASSIC("attiya-registers", "sqr", collects, twice_rivals_plus_two), SEES(0),
	  .show = reads_what_is_announced },
	{ CLASSIC("attiya-cas", "sqr", collects_after_link, two_r_plus_one), SEES(0) },
	{ CLASSIC("imbs-raynal", "sqr", collects_after_first, rivals_plus_one), SEES(0),
	  .local = true, .up_to_date = true, .show = reads_2r_to_nr,
	  .untidy = n_squared_helping_registers },
	{ CLASSIC("imbs-raynal-per-component", "sqr", collects_after_first, rivals_plus_one),
	  SEES(0), .local = true, .up_to_date = true, .show = reads_only_its_readers },
	{ CLASSIC("imbs-raynal-llsc", "sqr", collects_after_first, rivals_plus_one),
	  SEES(1 << LATE_HELPER), .local = true, .up_to_date = true, .show = reads_2r_to_nr,
	  .untidy = n_helping_registers },
	{ CLASSIC("imbs-raynal-full", "sqr", collects_after_first, rivals_plus_one), SEES(0),
	  .up_to_date = true, .show = writes_first },
	{ CLASSIC("castaneda-solo", "sacqr", solo_passes, two), SEES(1 << REFUSED) },
	{ CLASSIC("castaneda", "sacqr", passes, eight_n_less_eight), SEES(0) },
	{ CLASSIC("castaneda-unbounded", "sacqr", passes, eight_n_less_eight), SEES(0) },
	{ CLASSIC("amram", "sqr", rounds_of_each_snapshot, components_plus_one),
	  SEES(1 << REFUSED) },
	{
		.name = "amram-fscan",
		.config = { .components = 3, .words = 1, .algorithm = "amram" },
		.calls = "sf",
		.perform = on_components,
		.bound = components_plus_one,
		.rounds = rounds_of_each_snapshot,
		.label = label,
		.show = reads_only_flags,
		.weight = HEAVY,
		SEES(0),
	}, {
		.config = { SNAPMOD_KIND_ACTIVE_SET, 2, .algorithm = "attiya-active-set" },
		.calls = "jvg",
		.perform = on_members,
		.show = takes_constant_time,
		.events = 1 << STOPPED | 1 << DELAYED,
	},
	{}
};
