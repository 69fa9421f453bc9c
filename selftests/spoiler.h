/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A writer that spoils every round of a scan, whatever the scheduler does. Of two pages that
 * each round touches, one is always closed. The handler of the fault writes, and swaps them.
 */
#ifndef SELFTESTS_SPOILER_H
#define SELFTESTS_SPOILER_H

#include "common.h"

static struct {
	struct snapmod *object;
	void *pages[2];
	uint64_t writes, most;
} spoiler;

/* Components 0 and 1 both become the number of writes so far. */
static inline void spoil(int signal)
{
	uint64_t n = ++spoiler.writes;

	mprotect(spoiler.pages[!(n % 2)], 1, PROT_READ | PROT_WRITE);
	must_work(snapmod_set(spoiler.object, 0, n));
	must_work(snapmod_set(spoiler.object, 1, n));
	if (n < spoiler.most)
		mprotect(spoiler.pages[n % 2], 1, PROT_NONE);
}

/* The pages are the first two that start after @memory. It stops after @most writes. */
static inline void start_spoiler(struct snapmod *s, const void *memory, uint64_t most)
{
	uintptr_t page = getpagesize();

	spoiler.object = s;
	spoiler.pages[0] = (void *)((uintptr_t)memory / page * page + page);
	spoiler.pages[1] = spoiler.pages[0] + page;
	spoiler.most = most;
	signal(SIGSEGV, spoil);
	mprotect(spoiler.pages[0], 1, PROT_NONE);
}

#endif
