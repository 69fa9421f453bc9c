/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A workload that checks itself, for kernel code and programs alike.
 *
 * In each lap a writer takes its own components to the lap's number, in order,
 * and then adds to a total that all share. A view is torn unless each writer's
 * part is one point of a lap, and stale if it is behind what its scanner knew.
 */
#ifndef SNAPMOD_TESTS_LAPS_H
#define SNAPMOD_TESTS_LAPS_H

#define LAP_WRITERS	16
#define LAP_STEPS	3
/* Idle components lie between the steps, since a short scan mostly ends before help comes. */
#define LAP_STRIDE	512
#define LAP_COMPONENTS	(LAP_STEPS * LAP_STRIDE)
#define LAP_TOTAL	(LAP_COMPONENTS - 1)

enum lap_result { LAP_GOOD, LAP_ERROR, LAP_TORN, LAP_STALE, LAP_RESULTS };

struct runner {
	struct snapmod *object;
	u32 writer, scans;
	/* For each writer, how many steps it is known to have taken. */
	u64 steps[LAP_WRITERS];
	u32 indices[LAP_STEPS * LAP_WRITERS];
	u64 view[LAP_COMPONENTS];
};

static inline void runner_init(struct runner *runner, struct snapmod *object, u32 writer)
{
	int i;

	memset(runner, 0, sizeof(*runner));
	runner->object = object;
	runner->writer = writer;
	for (i = 0; i < LAP_STEPS * LAP_WRITERS; i++)
		runner->indices[i] = i / LAP_WRITERS * LAP_STRIDE + i % LAP_WRITERS;
}

/* A runner that takes over from a killed one scans first, to learn where that one was. */
static inline enum lap_result runner_step(struct runner *runner)
{
	u64 step = runner->steps[runner->writer];
	u32 index = step % LAP_STEPS * LAP_STRIDE + runner->writer;

	if (snapmod_set(runner->object, index, step / LAP_STEPS + 1))
		return LAP_ERROR;
	runner->steps[runner->writer]++;
	return LAP_GOOD;
}

static inline enum lap_result runner_add_to_total(struct runner *runner)
{
	return snapmod_add(runner->object, LAP_TOTAL, 1, NULL) ? LAP_ERROR : LAP_GOOD;
}

static inline enum lap_result runner_judge(struct runner *runner, u32 stride)
{
	int writer, i;

	for (writer = 0; writer < LAP_WRITERS; writer++) {
		const u64 *laps = &runner->view[writer];
		u64 steps = laps[0];

		for (i = 1; i < LAP_STEPS; i++) {
			u64 lap = laps[i * stride];

			if (lap > laps[(i - 1) * stride] || laps[0] - lap > 1)
				return LAP_TORN;
			steps += lap;
		}
		if (steps < runner->steps[writer])
			return LAP_STALE;
		runner->steps[writer] = steps;
	}
	return LAP_GOOD;
}

/* One scan in four takes in the idle components. */
static inline enum lap_result runner_scan(struct runner *runner)
{
	bool wide = runner->scans++ % 4 == 3;
	int err = wide ? snapmod_scan_range(runner->object, 0, LAP_COMPONENTS, runner->view) :
			 snapmod_scan(runner->object, runner->indices, LAP_STEPS * LAP_WRITERS,
				      runner->view);

	return err ? LAP_ERROR : runner_judge(runner, wide ? LAP_STRIDE : LAP_WRITERS);
}

#endif
