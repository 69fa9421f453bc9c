// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Messages that name the cause, and what to do about it. */
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "snapmodctl.h"

void die(const char *format, ...)
{
	va_list args;

	fputs("snapmodctl: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
	exit(EXIT_FAILURE);
}

/* @text in quotes, safe for a terminal and cut if long. Good until the next call. */
const char *quoted(const char *text)
{
	static char buffer[256];
	char *to = stpcpy(buffer, "'");

	for (; *text && to < buffer + sizeof(buffer) - sizeof("\\xff...'"); text++) {
		unsigned char c = *text;

		to += sprintf(to, c < ' ' || c > '~' || c == '\\' ? "\\x%02x" : "%c", c);
	}
	stpcpy(to, *text ? "...'" : "'");
	return buffer;
}

void die_on_name(int err, const char *name)
{
	name = quoted(name);
	switch (-err) {
	case ENODEV:
		die("the module is not loaded: load snapmod.ko with insmod or modprobe");
	case ENOENT:
		die("there is no object %s: 'snapmodctl list' shows those that exist", name);
	case EEXIST:
		die("the name %s is taken: choose another, or remove it with 'snapmodctl rm'",
		    name);
	case EINVAL:
		die("%s is not a valid name: use letters, digits, _ . and -, with no . or - first",
		    name);
	case ENAMETOOLONG:
		die("the name %s is too long: use at most %d characters", name,
		    SNAPMOD_NAME_SIZE - 1);
	case EACCES:
		if (access(SNAPMOD_DEVICE, R_OK))
			die("no permission to open %s: join its group, or use sudo",
			    SNAPMOD_DEVICE);
		die("no permission for %s: its mode forbids this; ask its owner for another", name);
	case EPERM:
		if (strstr(name, SNAPMOD_KERNEL_PREFIX) == name + 1)
			die("%s is a name of kernel code: use one without '%s'", name,
			    SNAPMOD_KERNEL_PREFIX);
		die("%s is not yours to remove: ask its owner, or use sudo", name);
	case EDQUOT:
		die("you have %u names, which is the limit: remove some", SNAPMOD_MAX_NAMES);
	case ENOMEM:
		die("not enough memory for %s: free some, or use fewer components", name);
	case ETIMEDOUT:
		die("a program changes %s without helping scans: make it use libsnapmod", name);
	default:
		die("%s: %s", name, strerror(-err));
	}
}
