// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A plugin that adds to a counter, and so brings in the library's thread-local variables. */
#include <errno.h>

#include <snapmod.h>

/* Returns the total of one add of 7, or a negative errno. */
int count(void)
{
	struct snapmod_config config = { SNAPMOD_KIND_COUNTER, 1 };
	struct snapmod *s = snapmod_create(NULL, &config, 0);
	uint64_t total;
	int err;

	if (!s)
		return -errno;
	err = snapmod_add(s, 0, 7, NULL);
	if (!err)
		err = snapmod_scan_range(s, 0, 1, &total);
	snapmod_close(s);
	return err ? err : (int)total;
}
