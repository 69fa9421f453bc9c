// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Prints the nanoseconds for one turn of each loop in cost.bpf.c. It is not a test. */
#include <bpf/bpf.h>

#include "cost.skel.h"
#include "register.h"

#define TURNS	100000
#define RUNS	15

static double time_run(struct bpf_program *program)
{
	uint32_t turns = TURNS;
	struct timespec start, end;

	LIBBPF_OPTS(bpf_test_run_opts, options, .ctx_in = &turns, .ctx_size_in = sizeof(turns));

	clock_gettime(CLOCK_MONOTONIC, &start);
	must_work(bpf_prog_test_run_opts(bpf_program__fd(program), &options));
	clock_gettime(CLOCK_MONOTONIC, &end);
	must_work((int)options.retval);
	return ((end.tv_sec - start.tv_sec) * 1e9 + end.tv_nsec - start.tv_nsec) / TURNS;
}

static int compare(const void *a, const void *b)
{
	return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b);
}

int main(void)
{
	struct cost *bpf = must(cost__open_and_load());
	struct bpf_program *program;
	double times[RUNS];

	bpf->bss->one_word = registered(counter(16, 1)).id;
	bpf->bss->two_words = registered(counter(16, 2)).id;
	bpf->bss->per_cpu = registered(object_of((struct snapmod_config){
		SNAPMOD_KIND_COUNTER, 16, 2, .flags = SNAPMOD_PERCPU })).id;
	bpf->bss->histogram = registered(histogram((int64_t[]){ 1, 2, 4, 6, 8, 10, 12 }, 7)).id;
	printf("%-14s %8s %8s %8s\n", "ns", "least", "median", "most");
	bpf_object__for_each_program(program, bpf->obj) {
		for (int run = 0; run < RUNS; run++)
			times[run] = time_run(program);
		qsort(times, RUNS, sizeof(*times), compare);
		printf("%-14s %8.0f %8.0f %8.0f\n", bpf_program__name(program), times[0],
		       times[RUNS / 2], times[RUNS - 1]);
	}
	return 0;
}
