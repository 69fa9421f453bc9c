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

#endif
