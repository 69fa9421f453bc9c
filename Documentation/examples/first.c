// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A first program: update two components, and read both at one instant. */
#include <inttypes.h>
#include <stdio.h>

#include <snapmod.h>

int main(void)
{
	struct snapmod_config config = { .components = 1000 };
	struct snapmod *s = snapmod_create(NULL, &config, 0);
	uint32_t wanted[] = { 7, 512 };
	uint64_t view[2];

	if (!s) {
		perror("snapmod_create");
		return 1;
	}
	if (snapmod_set(s, 7, 4200) || snapmod_add(s, 512, 1, NULL) ||
	    snapmod_scan(s, wanted, 2, view))
		return 1;
	printf("%" PRIu64 " %" PRIu64 "\n", view[0], view[1]);
	snapmod_close(s);
	return 0;
}
