/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Copying ioctl structs, which a program may know in a later and longer form. */
#ifndef SNAPMOD_IOCTL_H
#define SNAPMOD_IOCTL_H

#include <linux/ioctl.h>
#include <linux/uaccess.h>

/* An ioctl number less its size. */
#define SNAPMOD_CALL(cmd) ((cmd) & ~IOCSIZE_MASK)

struct snapmod_ioctl {
	void __user *user;
	size_t size;
};

static inline struct snapmod_ioctl snapmod_ioctl(unsigned int cmd, unsigned long arg)
{
	return (struct snapmod_ioctl){ .user = (void __user *)arg, .size = _IOC_SIZE(cmd) };
}

static __always_inline int snapmod_copy_in(struct snapmod_ioctl io, void *args, size_t size)
{
	return io.size < size ? -EINVAL : copy_struct_from_user(args, size, io.user, io.size);
}

static __always_inline int snapmod_copy_out(struct snapmod_ioctl io, const void *args, size_t size)
{
	if (io.size < size)
		return -EINVAL;
	if (copy_to_user(io.user, args, size) || clear_user(io.user + size, io.size - size))
		return -EFAULT;
	return 0;
}

#endif
