/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SELFTESTS_BPF_REGISTER_H
#define SELFTESTS_BPF_REGISTER_H

#include <linux/snapmod_bpf.h>

#include "../common.h"

struct registration {
	int fd;		/* or a negative errno */
	uint32_t id;
};

static inline struct registration register_with(struct snapmod_bpf_register_args args)
{
	int device = open(SNAPMOD_BPF_DEVICE, O_RDONLY);
	int fd = device < 0 ? -errno : call(device, SNAPMOD_BPF_IOC_REGISTER, &args);

	close(device);
	return (struct registration){ fd, args.id };
}

static inline struct registration registered(struct snapmod *s)
{
	struct snapmod_bpf_register_args args = { .fd = snapmod_fd(s) };
	struct registration registration = register_with(args);

	must_work(registration.fd);
	return registration;
}

static inline struct snapmod_config epochs(uint32_t kind, uint32_t components, uint32_t words)
{
	return (struct snapmod_config){ kind, components, words, .algorithm = SNAPMOD_EPOCHS };
}

static inline struct snapmod *counter(uint32_t components, uint32_t words)
{
	return object_of(epochs(SNAPMOD_KIND_COUNTER, components, words));
}

static inline struct snapmod *histogram(const int64_t *bounds, size_t count)
{
	struct snapmod_config config = epochs(SNAPMOD_KIND_HISTOGRAM, 1, 0);

	return must(snapmod_create_histogram(NULL, &config, bounds, count, 0));
}

#endif
