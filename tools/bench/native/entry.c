// SPDX-License-Identifier: GPL-2.0 OR MIT
/* On libsnapmod-local, each entry that the library would make to the kernel pays for a real one. */
#include <sys/syscall.h>
#include <unistd.h>

#include "system.h"

typeof(libsnapmod_ioctl) __real_libsnapmod_ioctl;

int __wrap_libsnapmod_ioctl(int fd, unsigned long cmd, void *args)
{
	int result = __real_libsnapmod_ioctl(fd, cmd, args);

	syscall(SYS_getppid);
	return result;
}
