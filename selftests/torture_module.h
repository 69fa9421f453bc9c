/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Sharing an object with snapmod_torture.ko. */
#ifndef SELFTESTS_TORTURE_MODULE_H
#define SELFTESTS_TORTURE_MODULE_H

#include <sys/utsname.h>

#include "epochs.h"
#include "../snapmod/tests/torture.h"

#define TORTURE_PUBLISHED (SNAPMOD_KERNEL_PREFIX TORTURE_NAME)

#ifdef __x86_64__
#define HAS_NMIS true
#else
#define HAS_NMIS false
#endif

/* With PREEMPT_RT they run in threads, and so never inside a call. */
static inline bool softirqs_nest(void)
{
	struct utsname kernel;

	uname(&kernel);
	return !strstr(kernel.version, "PREEMPT_RT");
}

struct torture_module {
	struct snapmod *object, *published;
	uint64_t counts[TORTURE_COUNTS];
};

static inline void torture_module_start(struct torture_module *module, uint32_t flavour)
{
	struct snapmod_config config = lap_config(flavour);

	config.max_scanners = TORTURE_SCANNERS;
	/* Fewer than the processes, so that some update by ioctl. */
	if (config.struct_size || (config.kind == SNAPMOD_KIND_COUNTER && !(flavour & LAP_PERCPU)))
		config.max_rows = 4;
	module->object = must(snapmod_create(TORTURE_NAME, &config, 0600));
	must_work(load_module("snapmod_torture"));
	must_work(snapmod_remove(TORTURE_NAME));
	module->published = must(snapmod_open(TORTURE_PUBLISHED, O_RDONLY));
}

static inline const uint64_t *torture_module_counts(struct torture_module *module)
{
	must_work(snapmod_scan_range(module->published, 0, TORTURE_COUNTS, module->counts));
	return module->counts;
}

/* Whether every context has run so many laps. */
static inline bool torture_module_ran(struct torture_module *module, uint64_t laps)
{
	const uint64_t *counts = torture_module_counts(module);

	for (int context = 0; context < CONTEXTS - !HAS_NMIS; context++)
		if (counts[TORTURE_LAPS + context] < laps)
			return false;
	return true;
}

#endif
