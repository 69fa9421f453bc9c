// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Loads each file that it is given, keeps it loaded, and prints what its count() returns. */
#include <dlfcn.h>
#include <errno.h>
#include <stdio.h>

int main(int argc, char **argv)
{
	for (int i = 1; i < argc; i++) {
		void *plugin = dlopen(argv[i], RTLD_NOW);
		int (*count)(void) = plugin ? dlsym(plugin, "count") : NULL;
		int result;

		if (!count) {
			fprintf(stderr, "%s\n", dlerror());
			return 1;
		}
		result = count();
		if (result == -ENODEV || result == -EACCES)
			puts("no device");
		else
			printf("%d\n", result);
	}
	return 0;
}
