/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SELFTESTS_TRACING_H
#define SELFTESTS_TRACING_H

#include "common.h"

#define TRACING "/sys/kernel/tracing/"

static inline bool can_trace(void)
{
	if (!can_disrupt())
		return false;
	if (access(TRACING "events/snapmod", F_OK))
		return lacks("needs CONFIG_EVENT_TRACING, and tracefs mounted on " TRACING);
	return true;
}

/*
 * Each trace starts empty. This patches code, which no other CPU may be running (see
 * selftests/guest/qemu.sh): so nobody may be in the module, and the scheduler records no names.
 */
static inline void set_tracing(bool on)
{
	must_work(write_file(TRACING "options/record-cmd", "0"));
	if (on)
		fclose(must(fopen(TRACING "trace", "w")));
	must_work(write_file(TRACING "events/snapmod/enable", on ? "1" : "0"));
}

static inline bool is_traced(const char *text)
{
	FILE *trace = must(fopen(TRACING "trace", "r"));
	bool found = false;
	char line[512];

	while (!found && fgets(line, sizeof(line), trace))
		found = strstr(line, text);
	fclose(trace);
	return found;
}

#endif
