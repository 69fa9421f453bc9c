/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_FILE_H
#define SNAPMOD_FILE_H

#include <linux/fs.h>

#include "handle.h"

struct file *snapmod_file_new(struct snapmod_object *object, bool writable);
int snapmod_file_mmap(struct file *file, struct vm_area_struct *vma);

#endif
