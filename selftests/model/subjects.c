// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "subjects.h"

/* An add to only the first of two words is given as pairs, split over two of them. */
static struct snapmod_operand operand_of(const struct operation *op, struct snapmod_pair *pairs)
{
	const u64 *words = &op->arguments.at[1];
	size_t count = op->arguments.count - 1;

	if (op->call != ADD || count != 2 || words[1])
		return (struct snapmod_operand){ .words = words, .count = count };
	pairs[0] = (struct snapmod_pair){ 0, words[0] + 5 };
	pairs[1] = (struct snapmod_pair){ 0, -5 };
	return (struct snapmod_operand){ .pairs = pairs, .count = 2 };
}

static int update_in_library(struct snapmod *s, struct operation *op, struct snapmod_update *update)
{
	struct snapmod_operand operand = update->operand;
	u32 index = op->arguments.at[0];

	if (op->call == SET)
		return snapmod_set_words(s, index, operand.words, operand.count);
	if (op->call == CMPXCHG)
		return snapmod_cmpxchg(s, index, update->expected, *operand.words, &update->old);
	if (update->wants_old)
		return snapmod_add(s, index, *operand.words, &update->old);
	if (operand.pairs)
		return snapmod_add_pairs(s, index, operand.pairs, operand.count);
	return snapmod_add_words(s, index, (const int64_t *)operand.words, operand.count);
}

static int update(struct snapmod *s, enum route path, struct snapmod_call *call,
		  struct operation *op)
{
	static const enum snapmod_op ops[] = {
		[SET] = SNAPMOD_OP_SET, [ADD] = SNAPMOD_OP_ADD, [CMPXCHG] = SNAPMOD_OP_CMPXCHG,
	};
	struct snapmod_table *table = native_table(s);
	struct snapmod_pair pairs[2];
	struct snapmod_update update = {
		.op = ops[op->call],
		.wants_old = op->call != SET && table->config.kind == SNAPMOD_KIND_REGISTER,
		.expected = op->arguments.at[1],
		.operand = operand_of(op, pairs),
	};
	int err;

	if (op->call == CMPXCHG)
		update.operand = (struct snapmod_operand){ &op->arguments.at[2], NULL, 1 };
	err = path == LIBRARY ? update_in_library(s, op, &update) :
				snapmod_table_update(table, call, op->arguments.at[0], &update);
	if (update.wants_old)
		words_append(&op->results, update.old);
	return err;
}

static int scan(struct snapmod *s, enum route path, struct snapmod_call *call, struct operation *op)
{
	u32 indices[HISTORY_WORDS];
	struct snapmod_selection sel = { .indices = indices, .count = op->arguments.count };
	u64 *view = op->results.at;
	int err;

	for (u32 i = 0; i < sel.count; i++)
		indices[i] = op->arguments.at[i];
	if (op->call == SUM) {
		err = snapmod_reduce(s, indices, sel.count, SNAPMOD_FN_SUM, view, 1);
		op->results.count = 1;
		return err;
	}
	err = path == LIBRARY ? snapmod_scan_words(s, indices, sel.count, view, HISTORY_WORDS) :
				snapmod_table_scan(native_table(s), call, sel, view);
	op->results.count = sel.count * native_table(s)->config.words;
	return err;
}

static struct snapmod_prepared *prepared[MAX_PROCESSES];

static int scan_prepared(struct snapmod *s, struct operation *op)
{
	/* With repeats, since only a list of 8 or more keeps its view. */
	u32 indices[8] = { op->arguments.at[0] }, count = op->thread % 2 ? 8 : 2;
	int err;

	for (u32 i = 1; i < count; i++)
		indices[i] = op->arguments.at[1];
	if (!prepared[op->thread])
		prepared[op->thread] = snapmod_prepare(s, indices, count);
	err = snapmod_scan_prepared(prepared[op->thread], op->results.at, count);
	op->results.count = 2;
	return err;
}

void drop_prepared_scans(void)
{
	for (int i = 0; i < MAX_PROCESSES; i++) {
		snapmod_unprepare(prepared[i]);
		prepared[i] = NULL;
	}
}

int on_components(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	struct snapmod_call call = { .contended = letter == 'r' };
	int err = path == KERNEL ? snapmod_table_begin(native_table(s), &call) : 0;

	if (letter == 'p')
		return scan_prepared(s, op);
	err = err ?: (op->call >= SCAN ? scan : update)(s, path, &call, op);
	if (path == KERNEL)
		snapmod_table_end(native_table(s));
	if (path != LIBRARY)
		native_returned(&call);
	return err;
}

/* Where there is room, each member is in a word of its own, so that a get takes several steps. */
int on_members(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	u32 stride = native_table(s)->config.components > 64 ? 65 : 1;
	u64 bitmap[MAX_PROCESSES] = {};
	int err;

	if (op->call != MEMBERS)
		return (op->call == JOIN ? snapmod_join : snapmod_leave)(s, stride * op->thread);
	err = snapmod_members(s, bitmap, MAX_PROCESSES);
	for (int i = 0; i < MAX_PROCESSES; i++)
		op->results.at[0] |= bitmap[i];
	op->results.count = 1;
	return err;
}

u32 n_plus_one(const struct facts *facts)
{
	return facts->writers + 1;
}

u32 two_n_plus_one(const struct facts *facts)
{
	return 2 * facts->writers + 1;
}

static const char *engine_untidy(const struct snapmod_table *table)
{
	const struct snapmod_engine *engine = &table->engine;
	const struct snapmod_slots *slots = &engine->slots;
	bool held[256] = {};

	for (u32 i = 0; i < table->config.components; i++)
		if (snapmod_marked(&engine->store.marks, i))
			return "a mark was left";
	if (*engine->store.marks.gate || engine->bitmap_taken)
		return "the gate was left open, or the bitmap taken";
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
	.config = { .components = 2, .max_scan = 8,					\
		    .max_scanners = MAX_PROCESSES, shape },				\
	.perform = on_components, .untidy = engine_untidy, .events = (1 << REFUSED) - 1,	\
	.local = true, .up_to_date = true

const struct subject engine_subjects[] = {
	{
		.name = "register",
		ENGINE(.kind = SNAPMOD_KIND_REGISTER, .words = 1),
		.calls = "sacqrpwl",
		.bound = n_plus_one,
	}, {
		.name = "record",
		ENGINE(.kind = SNAPMOD_KIND_RECORD, .words = 2),
		.calls = "sqr",
		.bound = n_plus_one,
		.weight = MEDIUM,
	}, {
		.name = "counter",
		/* So few rows that some are taken over, and some threads get none. */
		ENGINE(.kind = SNAPMOD_KIND_COUNTER, .words = 2, .max_rows = 2),
		.calls = "aqrwl",
		.bound = two_n_plus_one,
		.unfenced = true,
		.weight = MEDIUM,
	}, {
		.name = "active-set",
		.config = { .kind = SNAPMOD_KIND_ACTIVE_SET, .components = 3 * 64 },
		.calls = "jvg",
		.perform = on_members,
		.events = 1 << NESTED | 1 << STOPPED,
	},
	{}
};
