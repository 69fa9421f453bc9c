/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The engine of rosters. protocol/roster.h has the terms. Each seat here has passed its check. */
#ifndef SNAPMOD_ENGINES_SEATS_H
#define SNAPMOD_ENGINES_SEATS_H

#include <snapmod/protocol/roster.h>

#include "table.h"

/* A kernel caller's starts zeroed. A process's is made by the host: see snapmod_holder_lock(). */
struct snapmod_holder {
	u64 token;			/* 0 until it first enters */
	u32 seats;			/* how many it holds */
	const void *file;		/* stands for the open file that it entered through */
	struct snapmod_process process;
};

static inline bool snapmod_is_roster(const struct snapmod_table *table)
{
	return table->config.kind == SNAPMOD_KIND_ROSTER;
}

/*
 * These take the roster's mutex, and may be called under mmap_lock. They neither allocate nor
 * help. After an enter or a leave, the table's help() is to follow.
 */
int snapmod_seats_enter(struct snapmod_table *table, struct snapmod_holder *holder, u64 value);
int snapmod_seats_leave(struct snapmod_table *table, u32 seat, u64 token);
void snapmod_seats_release(struct snapmod_table *table, struct snapmod_holder *holder);
u64 snapmod_seats_own_token(struct snapmod_table *table, u32 seat, const void *file);
int snapmod_seats_pid(struct snapmod_table *table, u32 seat);

int snapmod_seats_set(struct snapmod_table *table, u32 seat, u64 token, u64 value,
		      unsigned int how);
int snapmod_seats_scan(struct snapmod_table *table, struct snapmod_tally *tally, unsigned int how);

#endif
