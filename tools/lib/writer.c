// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Finding the calling thread's row of a counter, with no lock and nothing to do at its exit. */
#include "handle.h"

/* How many adds go by ioctl after a claim was refused. */
#define PATIENCE	1024

__thread initial_exec struct libsnapmod_writer libsnapmod_writer = { .token = NO_TOKEN };

static int search_or_claim(struct snapmod *s, struct libsnapmod_writer *self)
{
	static unsigned long tokens;
	int row;

	if (self->token == NO_TOKEN)
		self->token = __atomic_add_fetch(&tokens, 1, __ATOMIC_RELAXED);
	for (row = 0; row < (int)s->config.max_rows; row++)
		if (READ_ONCE(s->owners[row]) == self->token)
			return row;

	if (self->patience[s->hint]) {
		self->patience[s->hint]--;
		return -ENOSPC;
	}
	row = call_on_index(s, SNAPMOD_IOC_CLAIM_ROW, 0);
	if (row < 0)
		self->patience[s->hint] = PATIENCE;
	else
		WRITE_ONCE(s->owners[row], self->token);
	return row;
}

/* NULL if the thread can have none. The caller has set its adding flag. */
struct snapmod_row *libsnapmod_find_row(struct snapmod *s)
{
	int row = search_or_claim(s, &libsnapmod_writer);

	if (row < 0)
		return NULL;
	libsnapmod_writer.hints[s->hint] = row;
	return s->user_rows[row];
}
