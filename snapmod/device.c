// SPDX-License-Identifier: GPL-2.0 OR MIT
/* /dev/snapmod, which hands out objects as files. */
#include <linux/fs.h>

#include "device.h"
#include "file.h"

static long device_ioctl(struct file *file, unsigned int cmd, unsigned long arg)
{
	struct snapmod_opening opening;
	int result = snapmod_device_ioctl(cmd, arg, &opening);

	return opening.handle ? snapmod_file_install(&opening) : result;
}

static const struct file_operations device_fops = {
	.owner		= THIS_MODULE,
	.unlocked_ioctl	= device_ioctl,
	.compat_ioctl	= compat_ptr_ioctl,
};

struct miscdevice snapmod_device = {
	.minor	= MISC_DYNAMIC_MINOR,
	.name	= KBUILD_MODNAME,
	.fops	= &device_fops,
	.mode	= 0660,
};
