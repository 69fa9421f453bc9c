// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Usage: take_part NAME NUMBER...
 *
 * Take a seat of a roster for each of those values, or join an active set under each number.
 * Then print a line, and wait to be killed.
 */
#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <snapmod.h>

/* Seconds, in case the test dies first. */
#define PATIENCE 240

int main(int argc, char **argv)
{
	struct snapmod *s = snapmod_open(argv[1], O_RDWR);

	if (!s)
		err(1, "cannot open the object");
	for (int i = 2; i < argc; i++) {
		uint64_t number = strtoull(argv[i], NULL, 10);
		int result = snapmod_enter(s, 1);

		if (result >= 0)
			result = snapmod_set(s, result, number);
		else if (result == -EOPNOTSUPP)
			result = snapmod_join(s, number);
		if (result < 0)
			errx(1, "error %d for %s", result, argv[i]);
	}
	puts("ready");
	fclose(stdout);
	return sleep(PATIENCE);
}
