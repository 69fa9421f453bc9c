/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* A trial is one program on one subject, under one schedule. */
#ifndef VERIFY_TRIAL_H
#define VERIFY_TRIAL_H

#include "subjects.h"

struct totals {
	long schedules, events[EVENTS];
	u32 max_rounds, bound;
};

/* Returns false if @subject does not take all the calls of @program. */
bool trial_prepare(const struct subject *subject, const struct program *program, bool weak);
/* Runs the scheduler's current schedule. Returns the promise that it broke, or NULL. */
const char *trial_run(struct totals *totals);
void trial_print(void);

/* For subjects: the running process's call. */
struct cost *trial_cost(void);

/* What a call had cost when it entered the kernel to get a row or a page, which is not counted. */
struct first_use {
	u32 steps, locked;
	bool in_kernel, entered;
};

struct first_use first_use_begins(void);
void first_use_ends(struct first_use before);

#endif
