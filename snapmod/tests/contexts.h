/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The object of snapmod_contexts.ko, for the module and for the program that scans it. */
#ifndef SNAPMOD_TESTS_CONTEXTS_H
#define SNAPMOD_TESTS_CONTEXTS_H

#include <linux/types.h>

#define CONTEXTS_NAME	"contexts"

enum { CONTEXTS_TASK, CONTEXTS_SOFTIRQ, CONTEXTS_HARDIRQ, CONTEXTS };

/* In each lap, a context sets this many components of its own to the lap's number, in order. */
#define CONTEXT_WIDTH		8
/* Then come counts: of errors and torn views, and of laps that interrupted the task's. */
#define CONTEXTS_FAULTS		(CONTEXTS * CONTEXT_WIDTH)
#define CONTEXTS_NESTED		(CONTEXTS_FAULTS + 1)
#define CONTEXTS_COMPONENTS	(CONTEXTS_FAULTS + 2)
/* The rest are idle, to make a scan long enough that help comes before it ends. */
#define CONTEXTS_WIDE		2048

static inline bool contexts_view_existed(const __u64 *view)
{
	int i;

	for (i = 0; i < CONTEXTS * CONTEXT_WIDTH; i++)
		if (i % CONTEXT_WIDTH &&
		    (view[i] > view[i - 1] || view[i - i % CONTEXT_WIDTH] - view[i] > 1))
			return false;
	return true;
}

#endif
