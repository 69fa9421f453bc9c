// SPDX-License-Identifier: GPL-2.0 OR MIT
/* A plugin that makes things for host.c, which uses them after dlclose(). */
#include <snapmod.h>

static struct snapmod *create(uint32_t kind, const char *algorithm)
{
	struct snapmod_config config = { kind, 16 };

	__builtin_strcpy(config.algorithm, algorithm);
	return snapmod_create(NULL, &config, 0);
}

/* The first add claims a row, which in libsnapmod-local only the opener's copy can do. */
void *counter(void)
{
	struct snapmod *s = create(SNAPMOD_KIND_COUNTER, SNAPMOD_EPOCHS);

	return s && !snapmod_add(s, 0, 1, NULL) ? s : NULL;
}

void *histogram(void)
{
	struct snapmod_metric metric = { "unloaded", SNAPMOD_HISTOGRAM, .bounds = "10" };
	struct snapmod *s = snapmod_declare(&metric, sizeof(metric), NULL);

	return s && !snapmod_remove(metric.name) && !snapmod_observe(s, 0, 1) ? s : NULL;
}

/* Of nine registers, so that its second group of eight is not full. */
void *prepared(void)
{
	struct snapmod *s = create(SNAPMOD_KIND_REGISTER, "");
	uint32_t indices[9] = { 0 };

	return s && !snapmod_set(s, 0, 8) ? snapmod_prepare(s, indices, 9) : NULL;
}

/* This leaves nothing behind, but has used the library's thread-local variables. */
void *nothing(void)
{
	struct snapmod *s = create(SNAPMOD_KIND_COUNTER, "");
	int err = s ? snapmod_add(s, 0, 1, NULL) : -1;

	snapmod_close(s);
	return err ? NULL : "";
}
