// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A first program: store a struct, change one of its fields, and read it whole. */
#include <errno.h>
#include <stdio.h>

#include <snapmod.h>

struct quote {
	long price, trades;
};

int main(void)
{
	struct snapmod *s = snapmod_structs(NULL, sizeof(struct quote), 1000, 0);
	struct quote seen = { 4200, 0 }, next;
	int err;

	if (!s) {
		perror("snapmod_structs");
		return 1;
	}
	if (snapmod_store(s, 7, &seen, sizeof(seen)))
		return 1;
	/* If another writer gets in first, the replace puts what that one left in seen. */
	do {
		next = seen;
		next.trades++;
		err = snapmod_replace(s, 7, &seen, &next, sizeof(next));
	} while (err == -EAGAIN);
	if (err || snapmod_load(s, 7, &seen, sizeof(seen)))
		return 1;
	printf("%ld %ld\n", seen.price, seen.trades);
	snapmod_close(s);
	return 0;
}
