/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/*
 * A workload that checks itself, for kernel code and programs alike.
 *
 * In each lap a writer takes its own components to the lap's number, in order,
 * and then updates a total that all share. A record or a counter has a second
 * word, which is always 7 times the first. A view is torn unless that holds and
 * each writer's part is one point of a lap. It is stale if it is behind what its
 * scanner knew.
 *
 * With the epochs algorithm there is a total for each step, and one batch adds to
 * them all, so they must be equal. Its registers and records may be busy. So may
 * the total of structs, which is added to by one try of a replace.
 */
#ifndef SNAPMOD_TESTS_LAPS_H
#define SNAPMOD_TESTS_LAPS_H

#define LAP_WRITERS	16
#define LAP_STEPS	3
#define LAP_TOTAL	LAP_WRITERS
#define LAP_COMPONENTS	(LAP_STEPS * 512)
#define LAP_WORDS	2
/* A short scan reads each writer's component and the total, for each step. */
#define LAP_LISTED	(LAP_WRITERS + 1)

/* A flavour is a kind, with or without these. The second goes only with the first. */
#define LAP_EPOCHS	0x100
#define LAP_PERCPU	0x200
#define LAP_STRUCTS	0x400

enum lap_result { LAP_GOOD, LAP_ERROR, LAP_TORN, LAP_STALE, LAP_BUSY, LAP_RESULTS };

struct runner {
	struct snapmod *object;
	u32 flavour, kind, words, writer, scans;
	/* Idle components lie between the steps, since a short scan is seldom helped. */
	u32 stride;
	/* For each writer, how many steps it is known to have taken. */
	u64 steps[LAP_WRITERS];
	u32 indices[LAP_STEPS * LAP_LISTED];
	u64 view[LAP_COMPONENTS * LAP_WORDS];
};

static inline struct snapmod_config lap_config(u32 flavour)
{
	u32 kind = flavour % LAP_EPOCHS;
	struct snapmod_config config = {
		.kind = kind,
		.components = LAP_COMPONENTS,
		.words = kind == SNAPMOD_KIND_REGISTER ? 1 : LAP_WORDS,
		.struct_size = flavour & LAP_STRUCTS ? LAP_WORDS * sizeof(u64) : 0,
		.flags = flavour & LAP_PERCPU ? SNAPMOD_PERCPU : 0,
	};

	if (flavour & LAP_EPOCHS)
		memcpy(config.algorithm, SNAPMOD_EPOCHS, sizeof(SNAPMOD_EPOCHS));
	return config;
}

static inline bool lap_has_one_writer(u32 flavour)
{
	return flavour & LAP_EPOCHS && lap_config(flavour).kind != SNAPMOD_KIND_COUNTER;
}

static inline void runner_init(struct runner *runner, struct snapmod *object, u32 flavour,
			       u32 writer)
{
	u32 kind = lap_config(flavour).kind;
	int i;

	memset(runner, 0, sizeof(*runner));
	runner->object = object;
	runner->flavour = flavour;
	runner->kind = kind;
	runner->words = lap_config(kind).words;
	runner->writer = writer;
	/* A counter's scan is long already, for its many rows. */
	runner->stride = LAP_COMPONENTS / LAP_STEPS / (kind == SNAPMOD_KIND_COUNTER ? 16 : 1);
	for (i = 0; i < LAP_STEPS * LAP_LISTED; i++)
		runner->indices[i] = i / LAP_LISTED * runner->stride + i % LAP_LISTED;
}

static inline enum lap_result runner_outcome(const struct runner *runner, int err)
{
	if (err == -EBUSY && lap_has_one_writer(runner->flavour))
		return LAP_BUSY;
	return err ? LAP_ERROR : LAP_GOOD;
}

/* Set a component to @value, or add 1 to it. */
static inline enum lap_result runner_update(struct runner *runner, u32 index, bool set, u64 value)
{
	const u64 words[LAP_WORDS] = { value, 7 * value };
	static const s64 deltas[LAP_WORDS] = { 1, 7 };
	int err = set ? snapmod_set_words(runner->object, index, words, runner->words) :
			snapmod_add_words(runner->object, index, deltas, runner->words);

	return runner_outcome(runner, err);
}

/* A runner that takes over from a killed one scans first, to learn where that one was. */
static inline enum lap_result runner_step(struct runner *runner)
{
	u64 step = runner->steps[runner->writer];
	enum lap_result result;

	result = runner_update(runner, step % LAP_STEPS * runner->stride + runner->writer,
			       runner->kind != SNAPMOD_KIND_COUNTER, step / LAP_STEPS + 1);
	runner->steps[runner->writer] += result != LAP_BUSY;
	return result;
}

static inline enum lap_result runner_add_to_every_total(struct runner *runner)
{
	struct snapmod_change changes[LAP_STEPS * LAP_WORDS];
	u32 i, count = LAP_STEPS * runner->words;

	for (i = 0; i < count; i++)
		changes[i] = (struct snapmod_change){
			.index = i % LAP_STEPS * runner->stride + LAP_TOTAL,
			.word = i / LAP_STEPS,
			.value = i < LAP_STEPS ? 1 : 7,
		};
	return runner_outcome(runner, snapmod_batch(runner->object, changes, count));
}

static inline enum lap_result runner_replace_total(struct runner *runner)
{
	u64 old[LAP_WORDS], new[LAP_WORDS];
	int err = snapmod_load(runner->object, LAP_TOTAL, old, sizeof(old));

	if (err)
		return LAP_ERROR;
	new[0] = old[0] + 1;
	new[1] = old[1] + 7;
	err = snapmod_replace(runner->object, LAP_TOTAL, old, new, sizeof(new));
	if (old[1] != 7 * old[0])
		return LAP_TORN;
	return err == -EAGAIN ? LAP_BUSY : runner_outcome(runner, err);
}

/* A record of the default algorithm takes no add, so there the writers only fight over it. */
static inline enum lap_result runner_add_to_total(struct runner *runner)
{
	if (runner->flavour & LAP_EPOCHS)
		return runner_add_to_every_total(runner);
	if (runner->flavour & LAP_STRUCTS)
		return runner_replace_total(runner);
	return runner_update(runner, LAP_TOTAL, runner->kind == SNAPMOD_KIND_RECORD,
			     runner->steps[runner->writer]);
}

static inline enum lap_result runner_judge(struct runner *runner, u32 stride)
{
	u32 writer, i, words = runner->words;

	for (i = 0; words > 1 && i < LAP_STEPS * stride; i++)
		if (runner->view[i * words + 1] != 7 * runner->view[i * words])
			return LAP_TORN;
	for (i = 1; runner->flavour & LAP_EPOCHS && i < LAP_STEPS; i++)
		if (runner->view[(i * stride + LAP_TOTAL) * words] !=
		    runner->view[LAP_TOTAL * words])
			return LAP_TORN;
	for (writer = 0; writer < LAP_WRITERS; writer++) {
		const u64 *laps = &runner->view[writer * words];
		u64 steps = laps[0];

		for (i = 1; i < LAP_STEPS; i++) {
			u64 lap = laps[i * stride * words];

			if (lap > laps[(i - 1) * stride * words] || laps[0] - lap > 1)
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
	u32 stride = wide ? runner->stride : LAP_LISTED, count = LAP_STEPS * stride;
	int err = wide ? snapmod_scan_range_words(runner->object, 0, count, runner->view,
						  ARRAY_SIZE(runner->view)) :
			 snapmod_scan_words(runner->object, runner->indices, count, runner->view,
					    ARRAY_SIZE(runner->view));

	return err ? LAP_ERROR : runner_judge(runner, stride);
}

#endif
