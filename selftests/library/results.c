// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Gets each result that an ioctl writes, and asks valgrind how much of the buffer is defined. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <snapmod.h>
#include <valgrind/memcheck.h>

#define MANY	600

static union {
	uint64_t words[MANY];
	int64_t bounds[MANY];
	char text[SNAPMOD_VALUES_SIZE];
	struct snapmod_info info;
	struct snapmod_metric metric;
	struct snapmod_algorithm_info algorithm;
} out;

static int failures;

static size_t defined_bytes(void)
{
	char undefined[sizeof(out)] = {};
	size_t count = 0;

	failures += VALGRIND_GET_VBITS(&out, undefined, sizeof(out)) != 1;
	while (count < sizeof(out) && !undefined[count])
		count++;
	return count;
}

#define fills(call, result, bytes) do {						\
	(void)VALGRIND_MAKE_MEM_UNDEFINED(&out, sizeof(out));			\
	if ((call) != (result) || defined_bytes() != (bytes)) {			\
		printf("%zu bytes are defined after %s\n", defined_bytes(), #call);	\
		failures++;							\
	}									\
} while (0)

static void of_plain_objects(void)
{
	struct snapmod_config config = { .components = MANY };
	struct snapmod *s = snapmod_create(NULL, &config, 0);

	fills(snapmod_reduce_range(s, 0, MANY, SNAPMOD_FN_SUM, out.words, MANY), 0, 8);
	failures += snapmod_set(s, 0, INT64_MAX) || snapmod_set(s, 1, 1);
	fills(snapmod_reduce_range(s, 0, MANY, SNAPMOD_FN_SUM, out.words, MANY), -EOVERFLOW, 8);
	fills(snapmod_info(s, &out.info, sizeof(out.info)), 0, sizeof(out.info));
	fills(snapmod_label(s, 0, out.text), 0, SNAPMOD_TEXT_SIZE);
	snapmod_close(s);

	strcpy(config.algorithm, SNAPMOD_EPOCHS);
	s = snapmod_create(NULL, &config, 0);
	fills(snapmod_add(s, 0, 1, out.words), 0, 8);
	snapmod_close(s);

	config = (struct snapmod_config){ .components = 3, .algorithm = "afek-unbounded" };
	s = snapmod_create(NULL, &config, 0);
	fills(snapmod_scan_range_words(s, 0, 3, out.words, MANY), 0, 3 * 8);
	fills(snapmod_scan_range_words(s, 1, 3, out.words, MANY), -ERANGE, 0);
	snapmod_close(s);

	config = (struct snapmod_config){ SNAPMOD_KIND_ACTIVE_SET, 65 };
	s = snapmod_create(NULL, &config, 0);
	fills(snapmod_members(s, out.words, MANY), 0, 2 * 8);
	snapmod_close(s);

	fills(snapmod_algorithm(0, &out.algorithm), 0, sizeof(out.algorithm));
}

static void of_metrics(void)
{
	struct snapmod_metric metric = {
		"results", SNAPMOD_HISTOGRAM, .keys = "a,b", .bounds = "1,10",
	};
	struct snapmod *s = snapmod_declare(&metric, sizeof(metric), NULL);
	const char * const keys[] = { "a", "one", "b", "", NULL };
	uint64_t cursor = 0;
	char *text;

	fills(snapmod_series(s, keys, 0, NULL), 0, 0);
	fills(snapmod_observe(s, 0, 5), 0, 0);
	fills(snapmod_bounds(s, out.bounds, MANY), 0, 2 * 8);
	fills(snapmod_describe(s, &out.metric, sizeof(out.metric)), 0, sizeof(out.metric));
	fills(snapmod_list_series(s, 0, out.text, sizeof(out.text)), 1, SNAPMOD_VALUES_SIZE);
	fills(snapmod_list(&cursor, out.text), 0, SNAPMOD_NAME_SIZE);
	fills(snapmod_series(s, keys + 2, 0, out.text), -EINVAL, SNAPMOD_WHY_SIZE);
	metric.type = SNAPMOD_COUNTER;
	fills(snapmod_declare(&metric, sizeof(metric), out.text), NULL, SNAPMOD_WHY_SIZE);
	text = snapmod_export(NULL, 0);
	failures += !text || !strstr(text, "results_sum{a=\"one\",b=\"\"} 5\n");
	free(text);
	snapmod_close(s);
	snapmod_remove(metric.name);
}

int main(void)
{
	of_plain_objects();
	of_metrics();
	return failures;
}
