// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Usage: as_user member|outsider PROGRAM [ARGUMENT]...
 *
 * For root: run a program as a user who needs no account. A member is in the group of
 * /dev/snapmod, and an outsider is not. expect.sh has their numbers too.
 */
#include <err.h>
#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include <linux/snapmod.h>

#define MEMBER		60901
#define OUTSIDER	60902

/* While we are root, since the user may not reach the folder that the tests are in. */
static int open_program(const char *name)
{
	char *folders = strdup(getenv("PATH") ?: ""), path[PATH_MAX];
	int fd = strchr(name, '/') ? open(name, O_PATH | O_CLOEXEC) : -1;

	while (fd < 0 && folders) {
		snprintf(path, sizeof(path), "%s/%s", strsep(&folders, ":"), name);
		fd = open(path, O_PATH | O_CLOEXEC);
	}
	return fd;
}

int main(int argc, char **argv)
{
	bool member = argc > 1 && !strcmp(argv[1], "member");
	uid_t id = member ? MEMBER : OUTSIDER;
	struct stat device;
	int program;

	if (argc < 3 || (!member && strcmp(argv[1], "outsider")))
		errx(2, "usage: as_user member|outsider PROGRAM [ARGUMENT]...");
	program = open_program(argv[2]);
	if (program < 0)
		err(127, "%s", argv[2]);
	if (stat(SNAPMOD_DEVICE, &device))
		err(126, SNAPMOD_DEVICE);
	if (setgroups(member, &device.st_gid) || setgid(id) || setuid(id))
		err(126, "cannot become user %u", id);
	fexecve(program, argv + 2, environ);
	err(126, "%s", argv[2]);
}
