/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_EXPORTS_H
#define SNAPMOD_EXPORTS_H

#include <linux/snapmod.h>

struct snapmod_handle;

struct snapmod *snapmod_attach_handle(const struct snapmod_handle *source, u32 max_words);

/* All that snapmod_bpf.ko calls beyond <linux/snapmod.h>. This is no public interface. */
struct snapmod *__snapmod_attach_fd(int fd, u32 max_words);
int __snapmod_series_of_values(struct snapmod *s, const char *values, size_t size, u32 flags);

#endif
