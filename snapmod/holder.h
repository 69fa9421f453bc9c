/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_HOLDER_H
#define SNAPMOD_HOLDER_H

#include <linux/mm.h>

/* For a mapping of a roster's SNAPMOD_REGION_HOLDER. */
extern const struct vm_operations_struct snapmod_holder_ops;

#endif
