// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Moving from a seqlock. What one lock protected becomes one record, and its one
 * writer gets a writer handle. Then neither side makes a system call.
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>

#include <snapmod.h>

enum { SECONDS, NANOSECONDS, OFFSET, WORDS };

int main(void)
{
	struct snapmod_config config = {
		.kind = SNAPMOD_KIND_RECORD,
		.components = 1,
		.algorithm = SNAPMOD_EPOCHS,
	};
	uint64_t now[WORDS] = { 1700000000, 5, 37 };
	struct snapmod *s, *writer;
	uint64_t copy[WORDS];

	s = snapmod_create_fields(NULL, &config, "seconds,nanoseconds,offset", 0);
	if (!s)
		err(1, "snapmod_create_fields");
	writer = snapmod_open_writer(s);
	if (!writer)
		err(1, "snapmod_open_writer");

	if (snapmod_set_words(writer, 0, now, WORDS))
		errx(1, "cannot set the clock");
	if (snapmod_scan_range_words(s, 0, 1, copy, WORDS))
		errx(1, "cannot read the clock");
	printf("%" PRIu64 ".%09" PRIu64 "\n", copy[SECONDS] + copy[OFFSET], copy[NANOSECONDS]);
	snapmod_close(writer);
	snapmod_close(s);
	return 0;
}
