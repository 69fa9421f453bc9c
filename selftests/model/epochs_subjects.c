// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The epochs algorithm as a subject: writer handles, page faults, and what each call may cost. */
#include <snapmod/engines/epochs.h>
#include <snapmod/engines/lane.h>

#include "private.h"
#include "trial.h"

/* Steps of an update that do not depend on its size: finding its row, the ack and the commit. */
#define FIXED_STEPS	18

static struct snapmod_epochs *e;
static u32 scans_in_progress;

/* By CPU: a writer handle of the library, and whether kernel code there owns the one row. */
static struct snapmod *writers[MAX_PROCESSES];
static bool owns[MAX_PROCESSES];

static void prepare(struct snapmod_table *table, const struct program *program)
{
	e = snapmod_epochs_of(table);
	if (program->no_helpers)
		e->slots.helpers.borrowed.capacity = 0;
	scans_in_progress = 0;
}

/* The rows that the library has an address for, in a program that is lazy. */
static struct snapmod_epoch_row *reached[64];

/* As a metric starts: with no buffer of cuts, and with no window. */
static void begin(struct snapmod *s, const struct program *program)
{
	if (!program->lazy)
		return;
	e->table.is_metric = true;
	for (u32 i = 0; i < 2 + snapmod_lanes(); i++) {
		kvfree(e->cuts.buffers[i]);
		e->cuts.buffers[i] = NULL;
	}
	s->epochs.store.rows = memset(reached, 0, sizeof(reached));
}

static void reach_used_rows(void)
{
	for (u32 row = 0; row < e->store.used.capacity; row++)
		if (*e->store.used.bits >> row & 1)
			reached[row] = e->table.rows[row];
}

static void close_writer(int cpu)
{
	struct snapmod *writer = writers[cpu];
	bool owned = owns[cpu];

	writers[cpu] = NULL;
	owns[cpu] = false;
	snapmod_close(writer);
	if (owned)
		e->table.ops->close_writer(&e->table, 0);
	trial_cost()->closed += e->solo && (writer || owned);
}

static void finish(void)
{
	for (int cpu = 0; cpu < MAX_PROCESSES; cpu++)
		close_writer(cpu);
}

/* The kernel closes a writer's mapping once its process is gone. */
static int close_writers(void)
{
	for (int cpu = 0; cpu < MAX_PROCESSES; cpu++) {
		struct snapmod_thread thread = { cpu };

		if (cpu == scheduler_cpu() || (writers[cpu] && snapmod_thread_is_gone(thread)))
			close_writer(cpu);
	}
	return 0;
}

/* At a thread's first update by @path. A handler only uses what its thread has opened. */
static int open_writer(struct snapmod *s, enum route path)
{
	int cpu = scheduler_cpu(), err = 0;
	struct first_use before;

	if (writers[cpu] || owns[cpu] || cpu != scheduler_process())
		return 0;
	before = first_use_begins();
	if (path == OWNER) {
		err = e->table.ops->open_writer(&e->table);
		owns[cpu] = !err;
	} else {
		writers[cpu] = snapmod_open_writer(s);
		err = writers[cpu] ? 0 : -errno;
	}
	first_use_ends(before);
	trial_cost()->opened += e->solo && !err;
	/* With no row to be had, the thread goes on by its plain handle. */
	return err == -ENOSPC ? 0 : err;
}

/* Components 0 and 1 are on different pages, and most sizes put one of them across the two. */
static void move_to_page_edge(struct operation *op)
{
	u32 first = PAGE_SIZE / sizeof(u64) / (1 + e->store.words) - 1;
	int stride = op->call == SCAN ? 1 : op->arguments.count;

	if (op->call == BATCH)
		stride = CHANGE_ARGUMENTS;
	for (int i = 0; i < op->arguments.count; i += stride)
		op->arguments.at[i] += first;
}

static int perform(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	int err, cpu = scheduler_cpu();
	u32 lane = snapmod_depth[cpu] * nr_cpu_ids + cpu;
	struct operation moved = *op;

	if (letter == 'x')
		return close_writers();
	err = op->call != SCAN && path >= WRITER ? open_writer(s, path) : 0;
	if (err)
		return err;
	/* A prepared scan may outlive the writer handle. */
	if (path == WRITER && writers[cpu] && letter != 'p')
		s = writers[cpu];
	if (path == WRITER)
		path = LIBRARY;
	if (path == OWNER && (!owns[cpu] || op->call == SCAN))
		path = KERNEL;
	trial_cost()->route = path;
	trial_cost()->new_lane = !e->solo && !(*e->store.used.bits >> lane & 1);

	move_to_page_edge(&moved);
	scans_in_progress += op->call == SCAN;
	err = on_components(s, path, &moved, letter);
	scans_in_progress -= op->call == SCAN;
	if (op->call == SCAN)
		reach_used_rows();
	op->results = moved.results;
	return err;
}

typeof(libsnapmod_epochs_rescan) __real_libsnapmod_epochs_rescan;

/* So that a short program gets back to looking at the position. */
bool __wrap_libsnapmod_epochs_rescan(struct epochs_prepared *p, u32 words,
				     struct snapmod_selection sel)
{
	bool done;

	trial_cost()->events |= (p->busy && p->kept) << OLD_POSITION;
	done = __real_libsnapmod_epochs_rescan(p, words, sel);
	p->busy = MIN(p->busy, (u32)scheduler_process() % 2);
	return done;
}

static bool is_scan(const struct cost *cost)
{
	return strchr("qrp", cost->letter);
}

/* What the processor and the kernel's fault handler do, for an access to a user row. */
static void touch_page(struct cost *cost, u32 row, size_t offset)
{
	size_t user_row = row - e->store.whole_rows, page = offset >> PAGE_SHIFT;
	const u64 *present = e->table.areas[SNAPMOD_REGION_PRESENT].memory;
	struct first_use before;

	if (cost->in_kernel || is_scan(cost) || cost->letter == 'x') {
		if (!e->store.pages[user_row][page])
			cost->wrong = "a page that does not exist was touched";
		return;
	}
	if (present[user_row * e->store.present_words + page / 64] >> page % 64 & 1)
		return;
	cost->events |= !!scans_in_progress << LATE_PAGE;
	before = first_use_begins();
	if (e->table.ops->page(&e->table, row, offset, true) != e->table.rows[row] + offset)
		cost->wrong = "a writer's fault failed";
	first_use_ends(before);
}

static bool is_within(const struct access *access, const void *start, size_t size)
{
	return start && (uintptr_t)access->address - (uintptr_t)start < size;
}

/* The row that @access is to, or -1. */
static int row_of(const struct access *access)
{
	for (u32 row = 0; row < e->store.used.capacity; row++)
		if (is_within(access, e->table.rows[row], e->table.row_size))
			return row;
	return -1;
}

/* What an access is to. These are also its letters in scripts. */
enum place {
	POSITION = 'p', LOG = 'l', SHARE = 'v', COPY = 'y',
	ADVANCE = 'a', SETTLED = 'd', AGREE = 'g', CUT = 'c', RESERVE = 'r', NEW_BUFFER = 'b',
	JOIN_ROWS = 'j', SCANNERS = 'q', OTHER = 0,
};

static enum place place_in_row(size_t offset)
{
	size_t shares = sizeof(struct snapmod_epoch_row);

	if (offset >= shares + e->store.saved_distance * sizeof(u64))
		return COPY;
	if (offset >= shares)
		return SHARE;
	if (offset >= offsetof(struct snapmod_epoch_row, logs))
		return LOG;
	return offset == offsetof(struct snapmod_epoch_row, position) ? POSITION : OTHER;
}

static enum place place_outside_rows(const struct access *access, bool atomic)
{
	const struct snapmod_epoch_state *state = e->store.state;
	const u64 *cuts = e->cuts.buffers[state->settled % (1 << SNAPMOD_SETTLED_SHIFT)];

	if (access->address == &state->settled)
		return atomic ? AGREE : SETTLED;
	if (is_within(access, cuts, e->store.used.capacity * sizeof(*cuts)))
		return CUT;
	if (!atomic)
		return OTHER;
	if (access->address == &state->epoch)
		return ADVANCE;
	if (access->address == &e->cuts.reserve_taken)
		return RESERVE;
	if (access->address == e->store.used.bits)
		return JOIN_ROWS;
	if (access->address == e->slots.scanning.bits)
		return SCANNERS;
	return is_within(access, e->cuts.buffers, (1 + snapmod_lanes()) * sizeof(cuts)) ?
	       NEW_BUFFER : OTHER;
}

/* Which rare paths an access shows its call to be on. */
static void note_events(struct cost *cost, const struct access *access, enum place place)
{
	if (place == SHARE && !is_scan(cost) && !strcmp(access->function, "snapmod_take_over"))
		cost->events |= 1 << (cost->letter == 'x' ? UNDONE_AT_CLOSE : UNDONE_BY_HEIR);
	if (place == LOG && is_scan(cost))
		cost->events |= 1 << (cost->asked ? LOG_AT_CUT : LOG_IN_ROUND);
	cost->events |= (place == COPY && is_scan(cost)) << SAVED_COPY;
	cost->events |= (place == JOIN_ROWS && scans_in_progress) << LATE_ROW;
	cost->events |= (place == NEW_BUFFER) << NO_RESERVE;
	/* It has loaded positions, and is back at the word of the cuts without a CAS. */
	cost->events |= (place == SETTLED && cost->collected) << SECOND_COLLECT;

	cost->asked |= place == SCANNERS;
	if (place == SETTLED || place == AGREE || place == POSITION)
		cost->collected = place == POSITION && cost->asked;
}

static void approach(const struct access *access, bool atomic)
{
	struct cost *cost = trial_cost();
	int row = row_of(access);
	size_t offset = row < 0 ? 0 : access->address - e->table.rows[row];
	enum place place = row < 0 ? place_outside_rows(access, atomic) : place_in_row(offset);

	if (row >= (int)e->store.whole_rows)
		touch_page(cost, row, offset);
	note_events(cost, access, place);
	cost->next = place;
}

static char label(const struct snapmod_table *table, const struct access *access, struct cost *cost)
{
	return cost->next;
}

/* Kernel code serves no user's scan, so each of its scans can cost that one a turn. */
static u32 two_turns(const struct facts *facts)
{
	return 2 + facts->overtakers;
}

/* To borrow the one row; or, at a lane's first use, to make its row and put it in the used set. */
static u32 most_locked(const struct cost *cost)
{
	if (!cost->entered || cost->route == OWNER)
		return 0;
	return e->solo ? 1 : 2 * cost->new_lane;
}

static const char *costs_what_it_writes(const struct cost *cost, const struct facts *facts)
{
	u32 words = e->store.words, copy = 2 * (1 + words);
	/* A version is loaded and stored twice. A word is logged with a run's head, and changed. */
	u32 change = copy + 3 + 5 * (cost->letter == 'b' ? 1 : words);

	if (!facts->changes || cost->letter == 'w')
		return NULL;
	if (cost->steps > FIXED_STEPS + facts->changes * change)
		return "an update took more steps than its size allows";
	return cost->locked > most_locked(cost) ? "an update used a locked instruction" : NULL;
}

static const char *untidy(const struct snapmod_table *table)
{
	const struct snapmod_epoch_state *state = e->store.state;
	u64 held = 1ULL << state->settled % (1 << SNAPMOD_SETTLED_SHIFT);

	if (state->settled >> SNAPMOD_SETTLED_SHIFT != state->epoch)
		return "an epoch was left unsettled";
	for (u32 i = 0; i <= snapmod_lanes(); i++)
		held |= 1ULL << e->cuts.spares[i];
	if (held != (4ULL << snapmod_lanes()) - 1 || e->cuts.reserve_taken)
		return "a buffer of cuts was lost";
	if (e->tenant == SNAPMOD_BORROWED || e->owner_is_busy)
		return "the row was left in use";
	return slots_untidy(&e->slots);
}

#define EPOCHS(shape...)								\
	.config = { .components = 2, .max_scan = 8, .max_scanners = MAX_PROCESSES,	\
		    .algorithm = SNAPMOD_EPOCHS, shape },				\
	.padding = 8, .prepare = prepare, .finish = finish, .perform = perform,		\
	.approach = approach, .bound = two_turns, .show = costs_what_it_writes,		\
	.label = label, .untidy = untidy, .unfenced = true, .weight = MEDIUM

#define EVERY_KIND_SEES									\
	((1 << (REFUSED + 1)) - 1 + (1 << SAVED_COPY | 1 << LOG_AT_CUT | 1 << LOG_IN_ROUND |	\
	 1 << VOID_CUT | 1 << NO_SLOT | 1 << SECOND_COLLECT | 1 << NO_RESERVE |		\
	 1 << UNDONE_AT_CLOSE))

/* So few rows that some are taken over, and some threads get none. */
#define MANY_ROWS(shape...)								\
	EPOCHS(.max_rows = 2, shape), .begin = begin, .programs = many_rows_programs,	\
	.events = EVERY_KIND_SEES | 1 << UNDONE_BY_HEIR | 1 << LATE_ROW | 1 << LATE_PAGE

#define ONE_ROW(shape...)								\
	EPOCHS(shape), .programs = one_row_programs, .like_a_seqlock = true,		\
	.events = EVERY_KIND_SEES | 1 << OLD_POSITION | 1 << SEEN_EARLY

const struct subject epochs_subjects[] = {
	{
		.name = "epochs-counter",
		MANY_ROWS(.kind = SNAPMOD_KIND_COUNTER, .words = 2),
		.calls = "abqrpwlmx",
	}, {
		.name = "epochs-histogram",
		MANY_ROWS(.kind = SNAPMOD_KIND_HISTOGRAM, .words = SNAPMOD_HISTOGRAM_BUCKETS + 2),
		.calls = "abqrpwlmx",
	}, {
		.name = "epochs-register",
		ONE_ROW(.kind = SNAPMOD_KIND_REGISTER, .words = 1),
		.calls = "sacbqrpwlmx",
	}, {
		.name = "epochs-record",
		ONE_ROW(.kind = SNAPMOD_KIND_RECORD, .words = 2),
		.calls = "sabqrpwlmx",
	},
	{}
};
