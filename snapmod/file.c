// SPDX-License-Identifier: GPL-2.0 OR MIT
/* An object's file. */
#include <linux/anon_inodes.h>
#include <linux/file.h>

#include "exports.h"
#include "file.h"
#include "mmap.h"

static long file_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	return snapmod_object_ioctl(file->private_data, cmd, arg);
}

static int file_release(struct inode *inode, struct file *file)
{
	snapmod_handle_put(file->private_data);
	return 0;
}

static const struct file_operations object_fops = {
	.owner		= THIS_MODULE,
	.unlocked_ioctl	= file_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
	.mmap		= snapmod_mmap,
	.release	= file_release,
};

/* Returns a descriptor. Takes over the handle, even if it fails. */
int snapmod_file_install(const struct snapmod_opening *opening)
{
	struct snapmod_handle *handle = opening->handle;
	struct file *file;
	int fd, err;

	/* The file's mode is what keeps mmap() and mprotect() from giving a reader write access. */
	file = anon_inode_getfile("[snapmod]", &object_fops, handle,
				  handle->writable ? O_RDWR : O_RDONLY);
	if (IS_ERR(file)) {
		snapmod_handle_put(handle);
		return PTR_ERR(file);
	}
	fd = get_unused_fd_flags(O_CLOEXEC);
	if (fd < 0) {
		fput(file);
		return fd;
	}
	err = snapmod_opening_finish(opening);
	if (err) {
		put_unused_fd(fd);
		fput(file);
		return err;
	}
	fd_install(fd, file);
	return fd;
}

/* As snapmod_attach_handle(), or -EBADF if @fd is not an object's. */
struct snapmod *__snapmod_attach_fd(int fd, u32 max_words)
{
	struct snapmod *s = ERR_PTR(-EBADF);
	struct file *file = fget(fd);

	if (!file)
		return s;
	if (file->f_op == &object_fops)
		s = snapmod_attach_handle(file->private_data, max_words);
	fput(file);
	return s;
}
EXPORT_SYMBOL_GPL(__snapmod_attach_fd);
