// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Usage: host PLUGIN FUNCTION
 *
 * A thread calls that function of opener.c, closes the plugin, uses the result through this
 * program's own copy of the library, and ends. Then the program forks. It prints the number that
 * the thread read, and whether the plugin stayed loaded.
 */
#include <dlfcn.h>
#include <err.h>
#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include <snapmod.h>

static uint64_t view[9];

static int use(const char *what, void *made)
{
	if (!strcmp(what, "counter"))
		return snapmod_add(made, 0, 7, NULL) || snapmod_scan_range(made, 0, 1, view);
	if (!strcmp(what, "histogram"))
		return snapmod_observe(made, 0, 7) || snapmod_scan_range_words(made, 0, 1, view, 4);
	/* The second scan checks the view that the first has kept. */
	if (!strcmp(what, "prepared"))
		return snapmod_scan_prepared(made, view, 9) || snapmod_scan_prepared(made, view, 9);
	return 0;
}

static void *run(void *arguments)
{
	char **argv = arguments;
	void *plugin = dlopen(argv[1], RTLD_NOW), *made;
	void *(*make)(void) = plugin ? dlsym(plugin, argv[2]) : NULL;

	if (!make)
		errx(1, "%s", dlerror());
	made = make();
	if (!made || dlclose(plugin) || use(argv[2], made))
		errx(1, "a call failed");
	return NULL;
}

int main(int argc, char **argv)
{
	pthread_t thread;
	int status;

	if (argc != 3 || pthread_create(&thread, NULL, run, argv) || pthread_join(thread, NULL))
		return 1;
	if (!fork())
		_exit(0);
	if (wait(&status) < 0 || status)
		errx(1, "the child failed");
	printf("%d %s\n", (int)view[0],
	       dlopen(argv[1], RTLD_NOW | RTLD_NOLOAD) ? "loaded" : "gone");
	return 0;
}
