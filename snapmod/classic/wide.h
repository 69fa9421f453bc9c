/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A wait-free atomic register of any number of words, for any readers and writers. */
#ifndef SNAPMOD_CLASSIC_WIDE_H
#define SNAPMOD_CLASSIC_WIDE_H

#include <snapmod/primitives.h>

struct classic;
struct process;

/* The address of the buffer that has its words, and how many SCs have succeeded. */
struct wide {
	struct snapmod_cell cell;
} __aligned(16);

struct wide_buffer {
	struct wide_buffer *next;	/* among its owner's spares */
	u64 version;
	u64 words[];
};

/* The spare buffers for registers of one width. */
struct wide_pool {
	size_t bytes;			/* of a buffer */
	struct wide_buffer **spares;	/* a list for each process */
};

/* A process's part. */
struct wide_reader {
	u64 hazard;		/* the buffer of its last read, or an odd number during one */
	struct wide *wanted;
	u64 reads;
	struct wide_buffer *last_read;
	struct wide_buffer **draft;
};

/* With a construction that has a fixed number of processes, this makes all the spares. */
int wide_pool_init(struct classic *c, struct wide_pool *pool, size_t words);
/* Gives registers their first buffers, all zero. */
int wide_init(struct classic *c, struct wide_pool *pool, struct wide *registers, size_t count);
struct wide *wide_array(struct classic *c, struct wide_pool *pool, size_t count);

/* To change the initial words of a register that nobody uses yet. */
static inline u64 *wide_initial(struct wide *reg)
{
	return ((struct wide_buffer *)reg->cell.value)->words;
}

/* The words stay as they are until the process's next read. */
const u64 *wide_read(struct process *p, struct wide *reg);
/* After a read, what makes it an LL. */
struct snapmod_cell wide_link(struct process *p);

/*
 * Returns the words to fill in for the process's next write or SC. It can be NULL
 * only where processes join at any time, if there is no memory for one more spare.
 */
u64 *wide_draft(struct process *p, struct wide_pool *pool);
/* A register takes only one of these two. */
void wide_write(struct process *p, struct wide *reg);
bool wide_sc(struct process *p, struct wide *reg, struct snapmod_cell link);

#endif
