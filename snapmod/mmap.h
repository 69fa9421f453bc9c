/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_MMAP_H
#define SNAPMOD_MMAP_H

#include <linux/fs.h>

int snapmod_mmap(struct file *file, struct vm_area_struct *vma);

#endif
