// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Moving from a seqlock. What one lock protected becomes one record:
 *
 *	write_seqlock(&lock);			snapmod_set_words(s, 0, ...);
 *	clock = new;
 *	write_sequnlock(&lock);
 *
 *	do {					snapmod_scan_range_words(s, 0, 1, ...);
 *		seq = read_seqbegin(&lock);
 *		copy = clock;
 *	} while (read_seqretry(&lock, seq));
 */
#include <err.h>
#include <inttypes.h>
#include <stdio.h>

#include <snapmod.h>

enum { SECONDS, NANOSECONDS, OFFSET, WORDS };

int main(void)
{
	struct snapmod_config config = { .kind = SNAPMOD_KIND_RECORD, .components = 1 };
	struct snapmod *s = snapmod_create_fields(NULL, &config, "seconds,nanoseconds,offset", 0);
	uint64_t now[WORDS] = { [SECONDS] = 1700000000, [NANOSECONDS] = 5, [OFFSET] = 37 };
	uint64_t copy[WORDS];

	if (!s)
		err(1, "snapmod_create_fields");
	if (snapmod_set_words(s, 0, now, WORDS) || snapmod_scan_range_words(s, 0, 1, copy, WORDS))
		errx(1, "a call failed");
	printf("%" PRIu64 ".%09" PRIu64 "\n", copy[SECONDS] + copy[OFFSET], copy[NANOSECONDS]);
	snapmod_close(s);
	return 0;
}
