// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Messages that name the cause, and what to do about it. */
#include <errno.h>
#include <stdarg.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "snapmodctl.h"

#define MODULES		"/sys/module"
#define MODULE		MODULES "/snapmod"
#define MAX_MEMORY	MODULE "/parameters/max_memory"
#define USED_MEMORY	MODULE "/parameters/memory"
#define PASS_IT_IN	"pass the device in, as with --device " SNAPMOD_DEVICE

void complain(const char *format, ...)
{
	va_list args;

	fputs("snapmodctl: ", stderr);
	va_start(args, format);
	vfprintf(stderr, format, args);
	va_end(args);
	fputc('\n', stderr);
}

static void complain_of_no_device(void)
{
	if (!access(MODULE, F_OK))
		complain("the module is loaded, but %s is missing or is not its device: %s",
			 SNAPMOD_DEVICE, "in a container, " PASS_IT_IN);
	else if (!access(MODULES, F_OK))
		complain("the module is not loaded: load snapmod.ko with insmod or modprobe");
	else
		complain("%s is missing or is not the module's device: %s", SNAPMOD_DEVICE,
			 "load snapmod.ko, and in a container " PASS_IT_IN);
}

/* The device and an object are refused with the same errors. Returns whether it was the device. */
static bool complain_of_closed_device(void)
{
	int fd = open(SNAPMOD_DEVICE, O_RDONLY), err = errno;
	struct statvfs mount;

	if (fd >= 0) {
		close(fd);
		return false;
	}
	if (err == EPERM)
		complain("a cgroup or a security policy forbids %s: %s", SNAPMOD_DEVICE,
			 "in a container, " PASS_IT_IN);
	else if (!statvfs(SNAPMOD_DEVICE, &mount) && mount.f_flag & ST_NODEV)
		complain("%s is on a file system that is mounted with nodev: %s", SNAPMOD_DEVICE,
			 "in a container, " PASS_IT_IN);
	else
		complain("no permission to open %s: join its group, or use sudo", SNAPMOD_DEVICE);
	return true;
}

static bool read_parameter(const char *path, unsigned long long *value)
{
	FILE *file = fopen(path, "r");
	bool found = file && fscanf(file, "%llu", value) == 1;

	if (file)
		fclose(file);
	return found;
}

static void complain_of_memory(const char *name)
{
	unsigned long long used, most;

	if (read_parameter(USED_MEMORY, &used) && read_parameter(MAX_MEMORY, &most))
		complain("not enough memory for %s: objects use %llu of %llu bytes; %s, or %s",
			 name, used, most, "free some, use fewer components",
			 "raise " MAX_MEMORY " or your cgroup's limit");
	else
		complain("not enough memory for %s: free some, or use fewer components", name);
}

void complain_of(int err, const char *name)
{
	bool of_kernel = is_of_kernel(name);

	if ((err == -EACCES || err == -EPERM) && complain_of_closed_device())
		return;
	name = quoted(name);
	if (err == -ENODEV || err == -ENOTTY)
		complain_of_no_device();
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
		complain_of_memory(name);
	else if (err == -EMFILE)
		complain("no descriptor is left for %s: the limit is %ld; raise it with ulimit -n",
			 name, sysconf(_SC_OPEN_MAX));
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

char *duplicate(const char *text)
{
	return strcpy(allocate(strlen(text) + 1, 1), text);
}

void *enlarge(void *memory, size_t count, size_t size)
{
	memory = reallocarray(memory, count ?: 1, size);
	if (!memory)
		die("out of memory");
	return memory;
}
