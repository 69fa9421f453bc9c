// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * A table of structs, which to the checker is records that have a cmpxchg.
 *
 * Scripts have these letters: c loads a cell, x is its CAS, i is an intent, and m is the stamp that
 * follows a CAS in the library.
 */
#include <snapmod/core/structs.h>
#include <snapmod/engines/helping.h>

#include "private.h"
#include "trial.h"

#define COUNT	2
#define WORDS	2
#define SIZE	(WORDS * sizeof(u64))
/* So few that some are taken over, and some threads get none. */
#define ROWS	2

/* What each process last found in each struct, or put there by a replace. */
static u64 known[MAX_PROCESSES][COUNT][WORDS];

static int load(struct snapmod *s, enum route path, struct operation *op)
{
	u32 index = op->arguments.at[0];
	int err = path == KERNEL ? snapmod_do_load(table_of(s), index, op->results.at, SIZE) :
				   snapmod_load(s, index, op->results.at, SIZE);

	op->results.count = WORDS;
	memcpy(known[op->thread][index], op->results.at, SIZE);
	return err;
}

static int replace(struct snapmod *s, enum route path, struct operation *op)
{
	u32 index = op->arguments.at[0];
	u64 *expected = known[op->thread][index], *value = &op->arguments.at[2];
	struct snapmod_replace_args args = {
		index, 0, (uintptr_t)expected, (uintptr_t)value, SIZE
	};
	int err;

	op->arguments.at[1] = *expected;
	if (path == LIBRARY)
		err = snapmod_replace(s, index, expected, value, SIZE);
	else if (path == IOCTL)
		err = libsnapmod_ioctl(snapmod_fd(s), SNAPMOD_IOC_REPLACE, &args);
	else
		err = snapmod_do_replace(table_of(s), index, expected, value, SIZE, NULL);
	memcpy(op->results.at, expected, SIZE);
	op->results.count = WORDS;
	if (err != (*expected == op->arguments.at[1] ? 0 : -EAGAIN))
		return -EINVAL;
	if (!err)
		memcpy(expected, value, SIZE);
	return 0;
}

static int perform(struct snapmod *s, enum route path, struct operation *op, char letter)
{
	if (letter == 'h')
		return load(s, path, op);
	if (letter == 'c')
		return replace(s, path, op);
	/* The second struct gets snapmod_set_words(). */
	if (op->call == SET && path == LIBRARY && !op->arguments.at[0])
		return snapmod_store(s, 0, &op->arguments.at[1], SIZE);
	return on_components(s, path, op, letter);
}

static size_t offset_in(const struct snapmod_table *table, int region, const struct access *access)
{
	size_t offset = (uintptr_t)access->address - (uintptr_t)table->areas[region].memory;

	return offset < table->areas[region].region.size ? offset : SIZE_MAX;
}

static char label(const struct snapmod_table *table, const struct access *access, struct cost *cost)
{
	size_t in_rows = offset_in(table, SNAPMOD_REGION_STRUCT_ROWS, access);
	size_t in_row = in_rows % sizeof(struct snapmod_struct_row);

	if (offset_in(table, SNAPMOD_REGION_CELLS, access) != SIZE_MAX)
		return access->size == sizeof(struct snapmod_cell) ? 'x' : 'c';
	if (offset_in(table, SNAPMOD_REGION_BUFFERS, access) % SNAPMOD_BUFFER_ALIGN == SIZE)
		return cost->in_kernel ? 0 : 'm';
	/* Only a claim stores to a user row in the kernel. */
	if (in_rows < ROWS * sizeof(struct snapmod_struct_row) && access->value && cost->in_kernel)
		cost->events |= 1 << INHERITED;
	return in_row == offsetof(struct snapmod_struct_row, intent) ? 'i' : 0;
}

/* Once every row has had an heir, each buffer is in one cell or is one row's spare. */
static const char *take_every_row_over(struct snapmod_table *table)
{
	const struct snapmod_struct_row *rows = table->areas[SNAPMOD_REGION_STRUCT_ROWS].memory;
	struct snapmod_helping *h = snapmod_helping_of(table);
	u32 row_count = ROWS + snapmod_lanes();
	u64 held = 0;

	for (u32 row = 0; row < row_count; row++) {
		snapmod_structs_inherit(h, row);
		held |= 1ULL << rows[row].spare % SNAPMOD_TICKET_STEP;
	}
	memory_drain(scheduler_cpu());
	for (u32 i = 0; i < COUNT; i++)
		held |= 1ULL << h->records.cells[i].value % SNAPMOD_TICKET_STEP;
	return held == (1ULL << (COUNT + row_count)) - 1 ? NULL : "a buffer was lost";
}

static void prepare(struct snapmod_table *table, const struct program *program)
{
	memset(known, 0, sizeof(known));
}

const struct subject struct_subjects[] = {
	{
		.name = "struct",
		.config = { SNAPMOD_KIND_RECORD, COUNT, WORDS, .max_scan = COUNT,
			    .max_scanners = MAX_PROCESSES, .max_rows = ROWS, .struct_size = SIZE },
		.calls = "schqrwl",
		.has_its_own_programs = true,
		.perform = perform,
		.bound = rivals_plus_one,
		.label = label,
		.untidy = engine_untidy,
		.lost = take_every_row_over,
		.prepare = prepare,
		.up_to_date = true,
		.events = ((1 << REFUSED) - 1) | 1 << INHERITED,
		.weight = MEDIUM,
	},
	{}
};
