// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Messages that name the cause, and what to do about it. */
#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <unistd.h>

#include "snapmodctl.h"

void complain(const char *format, ...)
{
	va_list args;

	fputs("snapmodctl: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
}

void complain_of(int err, const char *name)
{
	bool of_kernel = strstr(name, SNAPMOD_KERNEL_PREFIX) == name;

	name = quoted(name);
	if (err == -ENODEV)
		complain("the module is not loaded: load snapmod.ko with insmod or modprobe");
	else if (err == -ENOENT)
		complain("there is no object %s: 'snapmodctl list' shows those that exist", name);
	else if (err == -EEXIST)
		complain("the name %s is taken: choose another, or remove it with 'snapmodctl rm'",
			 name);
	else if (err == -EINVAL)
		complain("%s is not a valid name: use A-Z a-z 0-9 _ . -, with no . or - first",
			 name);
	else if (err == -ENAMETOOLONG)
		complain("the name %s is too long: use at most %d characters", name,
			 SNAPMOD_NAME_SIZE - 1);
	else if (err == -EACCES && access(SNAPMOD_DEVICE, R_OK))
		complain("no permission to open %s: join its group, or use sudo", SNAPMOD_DEVICE);
	else if (err == -EACCES)
		complain("no permission for %s: its mode forbids this; ask its owner for another",
			 name);
	else if (err == -EPERM && of_kernel)
		complain("%s is a name of kernel code: use one without '%s'", name,
			 SNAPMOD_KERNEL_PREFIX);
	else if (err == -EPERM)
		complain("%s is not yours to remove: ask its owner, or use sudo", name);
	else if (err == -EDQUOT)
		complain("you have %u names, which is the limit: remove some", SNAPMOD_MAX_NAMES);
	else if (err == -ENOMEM)
		complain("not enough memory for %s: free some, or use fewer components", name);
	else if (err == -EOPNOTSUPP)
		complain("the algorithm of %s does not support this: see 'snapmodctl algorithms'",
			 name);
	else if (err == -EBUSY)
		complain("%s takes one such update at a time, and one is in progress: try again",
			 name);
	else if (err == -EAGAIN)
		complain("all the processes of %s are busy: try again, or create it with more",
			 name);
	else if (err == -ETIMEDOUT)
		complain("a program changes %s without helping scans: make it use libsnapmod",
			 name);
	else
		complain("%s: %s", name, strerror(-err));
}

void check(int err, const char *name)
{
	if (err) {
		complain_of(err, name);
		exit(EXIT_FAILURE);
	}
}

void *allocate(size_t count, size_t size)
{
	void *memory = calloc(count ?: 1, size);

	if (!memory)
		die("out of memory");
	return memory;
}
