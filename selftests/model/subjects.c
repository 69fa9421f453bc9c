// SPDX-License-Identifier: GPL-2.0 OR MIT
#include <snapmod/engines/helping.h>

#include "route.h"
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

/* One update, in the terms that all routes share. */
struct change {
	enum call call;
	u32 index;
	struct snapmod_operand operand;
	u64 expected;
	u64 *old;	/* NULL unless it returns the old value */
	unsigned int how;
};

static int update_in_library(struct snapmod *s, const struct change *c)
{
	const u64 *words = c->operand.words;

	if (c->call == SET && c->operand.count == 1 && c->index % 2)
		return snapmod_set(s, c->index, *words);
	if (c->call == SET)
		return snapmod_set_words(s, c->index, words, c->operand.count);
	if (c->call == CMPXCHG)
		return snapmod_cmpxchg(s, c->index, c->expected, *words, c->old);
	if (c->old)
		return snapmod_add(s, c->index, *words, c->old);
	if (c->operand.pairs)
		return snapmod_add_pairs(s, c->index, c->operand.pairs, c->operand.count);
	return snapmod_add_words(s, c->index, (const int64_t *)words, c->operand.count);
}

static int update_by_ioctl(struct snapmod *s, const struct change *c)
{
	struct snapmod_update_args one = { .index = c->index, .expected = c->expected };
	struct snapmod_words_args array = { .index = c->index, .count = c->operand.count };
	int err, fd = snapmod_fd(s);

	if (c->operand.pairs) {
		array.address = (uintptr_t)c->operand.pairs;
		return libsnapmod_ioctl(fd, SNAPMOD_IOC_ADD_PAIRS, &array);
	}
	if (!c->old) {
		array.address = (uintptr_t)c->operand.words;
		return libsnapmod_ioctl(fd, c->call == SET ? SNAPMOD_IOC_SET_WORDS :
							     SNAPMOD_IOC_ADD_WORDS, &array);
	}
	one.value = *c->operand.words;
	err = libsnapmod_ioctl(fd, c->call == ADD ? SNAPMOD_IOC_ADD : SNAPMOD_IOC_CMPXCHG, &one);
	*c->old = one.old;
	return err;
}

/* What an exported function does once it has checked its arguments. */
static int update_in_kernel(struct snapmod *s, const struct change *c)
{
	struct snapmod_table *table = table_of(s);
	const struct snapmod_ops *ops = table->ops;
	const u64 *words = c->operand.words;

	if (c->call == SET && c->operand.count == 1)
		return ops->set(table, c->index, *words, c->how);
	if (c->call == SET)
		return ops->set_words(table, c->index, words, c->how);
	if (c->call == CMPXCHG)
		return ops->compare_and_set(table, c->index, c->expected, *words, c->old, c->how);
	if (c->old)
		return ops->fetch_add(table, c->index, *words, c->old, c->how);
	if (c->operand.pairs)
		return ops->add_pairs(table, c->index, c->operand.pairs, c->operand.count, c->how);
	return ops->add(table, c->index, words, c->how);
}

static unsigned int how_by(enum route path)
{
	return path == OWNER ? SNAPMOD_BY_OWNER : SNAPMOD_ATOMIC;
}

static int update(struct snapmod *s, enum route path, struct operation *op)
{
	static int (* const routes[])(struct snapmod *s, const struct change *c) = {
		[LIBRARY] = update_in_library, [IOCTL] = update_by_ioctl,
		[KERNEL] = update_in_kernel, [OWNER] = update_in_kernel,
	};
	struct snapmod_pair pairs[2];
	struct change change = { op->call, op->arguments.at[0], operand_of(op, pairs) };
	u64 old = 0;
	int err;

	change.how = how_by(path);
	if (op->call != SET && table_of(s)->config.kind == SNAPMOD_KIND_REGISTER)
		change.old = &old;
	if (op->call == CMPXCHG) {
		change.expected = op->arguments.at[1];
		change.operand = (struct snapmod_operand){ &op->arguments.at[2], NULL, 1 };
	}
	err = routes[path](s, &change);
	if (change.old)
		words_append(&op->results, old);
	return err;
}

/* The history has it as an add to the count, the sum and a bucket. */
static int observe(struct snapmod *s, enum route path, const struct operation *op)
{
	struct snapmod_table *table = table_of(s);
	struct snapmod_update_args args = {
		.index = op->arguments.at[0],
		.value = op->arguments.at[1 + SNAPMOD_HISTOGRAM_SUM],
	};

	if (path == LIBRARY)
		return snapmod_observe(s, args.index, args.value);
	if (path == IOCTL)
		return libsnapmod_ioctl(snapmod_fd(s), SNAPMOD_IOC_OBSERVE, &args);
	return table->ops->observe(table, args.index, args.value, how_by(path));
}

static int batch(struct snapmod *s, enum route path, const struct operation *op)
{
	struct snapmod_change changes[HISTORY_WORDS / CHANGE_ARGUMENTS];
	u32 count = op->arguments.count / CHANGE_ARGUMENTS;
	struct snapmod_batch_args args = { .changes = (uintptr_t)changes, .count = count };
	struct snapmod_table *table = table_of(s);

	for (u32 i = 0; i < count; i++) {
		const u64 *change = &op->arguments.at[i * CHANGE_ARGUMENTS];

		changes[i] = (struct snapmod_change){
			.index = change[CHANGE_INDEX],
			.word = change[CHANGE_WORD],
			.op = change[CHANGE_IS_SET] ? SNAPMOD_CHANGE_SET : SNAPMOD_CHANGE_ADD,
			.value = change[CHANGE_VALUE],
		};
	}
	if (path == LIBRARY)
		return snapmod_batch(s, changes, count);
	if (path == IOCTL)
		return libsnapmod_ioctl(snapmod_fd(s), SNAPMOD_IOC_BATCH, &args);
	return table->ops->batch(table, changes, count, how_by(path));
}

static int scan(struct snapmod *s, enum route path, struct operation *op, bool contended)
{
	u32 indices[HISTORY_WORDS], count = op->arguments.count;
	struct snapmod_table *table = table_of(s);
	u64 *view = op->results.at;
	struct snapmod_scan_args args = {
		.indices = (uintptr_t)indices,
		.values = (uintptr_t)view,
		.count = count,
		.length = HISTORY_WORDS,
		.flags = contended ? SNAPMOD_SCAN_CONTENDED : 0,
	};
	int err;

	for (u32 i = 0; i < count; i++)
		indices[i] = op->arguments.at[i];
	if (op->call == SUM)
		err = snapmod_reduce(s, indices, count, SNAPMOD_FN_SUM, view, 1);
	else if (path == LIBRARY && contended)
		err = libsnapmod_scan_by_ioctl(s, snapmod_select(indices, 0, count), view);
	else if (path == LIBRARY)
		err = snapmod_scan_words(s, indices, count, view, HISTORY_WORDS);
	else if (path == IOCTL)
		err = libsnapmod_ioctl(snapmod_fd(s), SNAPMOD_IOC_SCAN, &args);
	else
		err = table->ops->scan(table, snapmod_select(indices, 0, count), view,
				       contended ? SNAPMOD_CONTENDED : SNAPMOD_ATOMIC);
	op->results.count = op->call == SUM ? 1 : count * table->config.words;
	return err;
}

static struct snapmod_prepared *prepared[MAX_PROCESSES];

static int scan_prepared(struct snapmod *s, struct operation *op)
{
	/* With repeats, since only a list of 8 or more keeps its view. */
	u32 indices[8] = { op->arguments.at[0] }, words = table_of(s)->config.words;
	u32 count = op->thread % 2 && words == 1 ? 8 : 2;
	int err;

	for (u32 i = 1; i < count; i++)
		indices[i] = op->arguments.at[1];
	if (!prepared[op->thread])
		prepared[op->thread] = snapmod_prepare(s, indices, count);
	err = snapmod_scan_prepared(prepared[op->thread], op->results.at, count * words);
	op->results.count = 2 * words;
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
	if (letter == 'p')
		return scan_prepared(s, op);
	if (op->call == BATCH)
		return batch(s, path, op);
	if (op->call == ADD && table_of(s)->config.kind == SNAPMOD_KIND_HISTOGRAM)
		return observe(s, path, op);
	return op->call >= SCAN ? scan(s, path, op, letter == 'r') : update(s, path, op);
}

/* Where there is room, each member is in a word of its own, so that a get takes several steps. */
int on_members(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	u32 stride = table_of(s)->config.components > 64 ? 65 : 1;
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

u32 rivals_plus_one(const struct facts *facts)
{
	return facts->rivals + 1;
}

u32 twice_rivals_plus_one(const struct facts *facts)
{
	return 2 * facts->rivals + 1;
}

#define RESERVE ((1UL << SNAPMOD_RESERVE_SLOTS) - 1)

/* Then every slot that a call borrows gives its memory back, under any late helper. */
static void take_the_reserve(struct snapmod_table *table, const struct program *program)
{
	struct snapmod_slots *slots = &snapmod_helping_of(table)->slots;

	*slots->scanners.borrowed.bits = RESERVE;
	*slots->helpers.borrowed.bits = RESERVE;
}

const char *slots_untidy(const struct snapmod_slots *slots)
{
	unsigned long taken = *slots->scanners.borrowed.bits;
	bool held[256] = {};

	if (*slots->scanning.bits || (taken && taken != RESERVE) ||
	    *slots->helpers.borrowed.bits != taken)
		return "a slot was left in use";
	for (u32 id = 0; id < slots->helpers.first + 2 * MAX_PROCESSES; id++) {
		const struct snapmod_slot *slot = slots->all[id];

		if (slot && held[slot->held])
			return "a buffer has two holders";
		if (slot)
			held[slot->held] = true;
	}
	return NULL;
}

/* A slot itself is lent for as long as its table lasts. */
static long lent_beyond_slots(const struct snapmod_slots *slots)
{
	long lent = slots->account.held;

	for (u32 id = 0; id < slots->helpers.first + 2 * MAX_PROCESSES; id++)
		lent -= slots->all[id] ? sizeof(struct snapmod_slot) : 0;
	return lent;
}

const char *engine_untidy(const struct snapmod_table *table)
{
	const struct snapmod_helping *h = snapmod_helping_of((struct snapmod_table *)table);
	const struct snapmod_slots *slots = &h->slots;

	for (u32 i = 0; i < table->config.components; i++)
		if (snapmod_marked(&h->store.marks, i))
			return "a mark was left";
	if (*h->store.marks.gate || h->bitmap_taken)
		return "the gate was left open, or the bitmap taken";
	if (*slots->scanners.borrowed.bits == RESERVE && !h->has_kernel_callers &&
	    lent_beyond_slots(slots))
		return "a slot kept its memory";
	return slots_untidy(slots);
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
		.bound = rivals_plus_one,
	}, {
		.name = "record",
		.prepare = take_the_reserve,
		ENGINE(.kind = SNAPMOD_KIND_RECORD, .words = 2),
		.calls = "sqr",
		.bound = rivals_plus_one,
		.weight = MEDIUM,
	}, {
		.name = "counter",
		/* So few rows that some are taken over, and some threads get none. */
		ENGINE(.kind = SNAPMOD_KIND_COUNTER, .words = 2, .max_rows = 2),
		.calls = "aqrwl",
		.bound = twice_rivals_plus_one,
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
