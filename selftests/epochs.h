/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Objects of the epochs algorithm. Their mapping is read by the header, and not by the library. */
#ifndef SELFTESTS_EPOCHS_H
#define SELFTESTS_EPOCHS_H

#include "common.h"

/* A histogram's words follow from its bounds, which are 10, 20 and so on. */
static inline struct snapmod *epochs_object(uint32_t kind, uint32_t components, uint32_t words)
{
	struct snapmod_config config = { kind, components, words, .algorithm = SNAPMOD_EPOCHS };
	int64_t bounds[SNAPMOD_MAX_BOUNDS];

	if (kind != SNAPMOD_KIND_HISTOGRAM)
		return object_of(config);
	for (size_t i = 0; i < ARRAY_SIZE(bounds); i++)
		bounds[i] = 10 * (i + 1);
	return must(snapmod_create_histogram(NULL, &config, bounds,
					     words - SNAPMOD_HISTOGRAM_BUCKETS - 1, 0));
}

static inline bool has_one_row(uint32_t kind)
{
	return kind == SNAPMOD_KIND_REGISTER || kind == SNAPMOD_KIND_RECORD;
}

static inline int batch_by_ioctl(struct snapmod *s, const struct snapmod_change *changes,
				 size_t count)
{
	struct snapmod_batch_args args = { (uintptr_t)changes, count };

	return call(snapmod_fd(s), SNAPMOD_IOC_BATCH, &args);
}

static inline const struct snapmod_epoch_state *epoch_state_of(struct snapmod *s)
{
	return must(map_region(s, SNAPMOD_REGION_EPOCH, PROT_READ));
}

/* Claims a row, or gives MAP_FAILED. Only with the module. */
static inline struct snapmod_epoch_row *map_writer_row(struct snapmod *s)
{
	return map_region(s, SNAPMOD_REGION_WRITER, PROT_READ | PROT_WRITE);
}

#endif
