// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "subjects.h"

static int update_in_library(struct snapmod *s, struct operation *op)
{
	const u64 *arguments = op->arguments.at;

	if (op->call == SET)
		return snapmod_set(s, arguments[0], arguments[1]);
	if (op->call == ADD)
		return snapmod_add(s, arguments[0], arguments[1], op->results.at);
	return snapmod_cmpxchg(s, arguments[0], arguments[1], arguments[2], op->results.at);
}

static int update_in_core(struct snapmod *s, struct snapmod_call *call, struct operation *op)
{
	static const enum snapmod_op ops[] = {
		[SET] = SNAPMOD_OP_SET, [ADD] = SNAPMOD_OP_ADD, [CMPXCHG] = SNAPMOD_OP_CMPXCHG,
	};
	const u64 *arguments = op->arguments.at;
	struct snapmod_update update = {
		.op = ops[op->call],
		.value = arguments[op->arguments.count - 1],
		.expected = arguments[1],
	};
	int err = snapmod_table_update(native_table(s), call, arguments[0], &update);

	op->results.at[0] = update.old;
	return err;
}

static int on_components(struct snapmod *s, enum route path, struct operation *op, bool contended)
{
	struct snapmod_call call = { .atomic = path == KERNEL, .contended = contended };
	u32 indices[HISTORY_WORDS];
	struct snapmod_selection sel = { .indices = indices, .count = op->arguments.count };
	int err;

	for (u32 i = 0; i < sel.count; i++)
		indices[i] = op->arguments.at[i];
	if (op->call != SCAN)
		err = path == LIBRARY ? update_in_library(s, op) : update_in_core(s, &call, op);
	else if (path == LIBRARY)
		err = snapmod_scan(s, indices, sel.count, op->results.at);
	else
		err = snapmod_table_scan(native_table(s), &call, sel, op->results.at);
	native_returned(&call);
	op->results.count = op->call == SCAN ? sel.count : op->call != SET;
	return err;
}

/* Each process has a word of the set to itself, so that a get takes several steps. */
static int on_members(struct snapmod *s, enum route path, struct operation *op, bool contended)
{
	u64 bitmap[MAX_PROCESSES];
	int err;

	if (op->call != MEMBERS)
		return (op->call == JOIN ? snapmod_join : snapmod_leave)(s, 65 * op->thread);
	err = snapmod_members(s, bitmap, MAX_PROCESSES);
	for (int i = 0; i < MAX_PROCESSES; i++)
		op->results.at[0] |= bitmap[i];
	op->results.count = 1;
	return err;
}

static u32 n_plus_one(u32 writers)
{
	return writers + 1;
}

static const char *engine_untidy(const struct snapmod_table *table)
{
	const struct snapmod_engine *engine = &table->engine;
	const struct snapmod_slots *slots = &engine->slots;
	bool held[256] = {};

	for (u32 i = 0; i < table->config.components; i++)
		if (engine->marks[i])
			return "a mark was left";
	if (*engine->scanning.bits || *slots->scanners.borrowed.bits ||
	    *slots->helpers.borrowed.bits)
		return "a slot was left in use";
	for (u32 id = 0; id < snapmod_slots_scanning(slots) + MAX_PROCESSES; id++) {
		const struct snapmod_slot *slot = slots->table[id];

		if (slot && held[slot->held])
			return "a buffer has two holders";
		if (slot)
			held[slot->held] = true;
	}
	return NULL;
}

#define ENGINE(shape...)								\
	.config = { .components = COMPONENTS, .max_scan = COMPONENTS,			\
		    .max_scanners = MAX_PROCESSES, shape },				\
	.perform = on_components, .untidy = engine_untidy, .events = (1 << EVENTS) - 1

const struct subject subjects[] = {
	{
		.name = "register",
		ENGINE(.kind = SNAPMOD_KIND_REGISTER, .words = 1),
		.calls = "sacqrwl",
		.bound = n_plus_one,
	}, {
		.name = "active-set",
		.config = { .kind = SNAPMOD_KIND_ACTIVE_SET, .components = 64 * MAX_PROCESSES },
		.calls = "jvg",
		.perform = on_members,
		.events = 1 << NESTED | 1 << STOPPED,
	},
	{}
};
