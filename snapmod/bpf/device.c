// SPDX-License-Identifier: GPL-2.0 OR MIT
/* /dev/snapmod_bpf, which hands out registrations as files. */
#include <linux/anon_inodes.h>
#include <linux/capability.h>
#include <linux/file.h>
#include <linux/fs.h>
#include <snapmod/core/ioctl_args.h>

#include "device.h"
#include "registry.h"

/* The struct's size when it was introduced. This stays as it is when the struct grows. */
#define LEAST_REGISTER_ARGS offsetofend(struct snapmod_bpf_register_args, id)

static int registration_release(struct inode *inode, struct file *file)
{
	if (file->private_data)
		snapmod_unregister(file->private_data);
	return 0;
}

static const struct file_operations registration_fops = {
	.owner		= THIS_MODULE,
	.release	= registration_release,
};

static int register_in(struct file *file, struct snapmod_io io,
		       struct snapmod_bpf_register_args *args)
{
	struct snapmod_registration *registration;

	registration = snapmod_register(args->fd, args->max_words ?: SNAPMOD_BPF_DEFAULT_WORDS);
	if (IS_ERR(registration))
		return PTR_ERR(registration);
	file->private_data = registration;
	args->id = registration->id;
	return snapmod_copy_out(io, args, sizeof(*args), LEAST_REGISTER_ARGS);
}

/* Registering takes memory for the object's life, so all else that can fail is tried first. */
static int ioctl_register(struct snapmod_io io)
{
	struct snapmod_bpf_register_args args;
	int fd, err = snapmod_copy_in(io, &args, sizeof(args), LEAST_REGISTER_ARGS);
	struct file *file;

	if (err)
		return err;
	if (args.flags)
		return -EINVAL;
	err = snapmod_copy_out(io, &args, sizeof(args), LEAST_REGISTER_ARGS);
	if (err)
		return err;
	fd = get_unused_fd_flags(O_CLOEXEC);
	if (fd < 0)
		return fd;
	file = anon_inode_getfile("[snapmod_bpf]", &registration_fops, NULL, O_RDONLY);
	err = IS_ERR(file) ? PTR_ERR(file) : register_in(file, io, &args);
	if (!err) {
		fd_install(fd, file);
		return fd;
	}
	if (!IS_ERR(file))
		fput(file);
	put_unused_fd(fd);
	return err;
}

static long device_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	if (SNAPMOD_CALL(cmd) != SNAPMOD_CALL(SNAPMOD_BPF_IOC_REGISTER))
		return -ENOTTY;
	return bpf_capable() ? ioctl_register(snapmod_io(cmd, arg)) : -EPERM;
}

/* An open file pins the module, so that too is for the privileged. */
static int device_open(struct inode *inode, struct file *file)
{
	return bpf_capable() ? 0 : -EPERM;
}

static const struct file_operations device_fops = {
	.owner		= THIS_MODULE,
	.open		= device_open,
	.unlocked_ioctl	= device_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

/* The capability decides, so that a loader need not be root. */
struct miscdevice snapmod_bpf_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= KBUILD_MODNAME,
	.fops	= &device_fops,
	.mode	= 0666,
};
