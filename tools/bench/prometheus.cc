// SPDX-License-Identifier: GPL-2.0 OR MIT
// prometheus-cpp, as its authors advise: each series is added once, and its reference is kept.
#include <memory>
#include <string>
#include <vector>

#include <prometheus/histogram.h>
#include <prometheus/registry.h>

extern "C" {
#include "bench.h"
}

static std::unique_ptr<prometheus::Registry> registry;
static std::vector<prometheus::Histogram *> series;

static void create(const implementation *, uint32_t size)
{
	registry = std::make_unique<prometheus::Registry>();
	auto &family = prometheus::BuildHistogram().Name("bench").Register(*registry);
	const prometheus::Histogram::BucketBoundaries boundaries(bounds, bounds + BOUNDS);

	for (uint32_t i = 0; i < size; i++)
		series.push_back(&family.Add({ { "n", std::to_string(i) } }, boundaries));
}

static void create_one(const implementation *self, uint32_t)
{
	create(self, 1);
}

static void destroy()
{
	series.clear();
	registry.reset();
}

static int observe_in_one(uint32_t value, uint64_t)
{
	series[0]->Observe(value);
	return 0;
}

static int observe(uint32_t index, uint64_t value)
{
	series[index]->Observe(value);
	return 0;
}

static int read_one(const list *, uint64_t *view)
{
	const auto histogram = series[0]->Collect().histogram;
	uint64_t below = 0, *bucket = &view[SNAPMOD_HISTOGRAM_BUCKETS];

	view[SNAPMOD_HISTOGRAM_COUNT] = histogram.sample_count;
	view[SNAPMOD_HISTOGRAM_SUM] = histogram.sample_sum;
	for (const auto &up_to : histogram.bucket) {
		*bucket++ = up_to.cumulative_count - below;
		below = up_to.cumulative_count;
	}
	return 0;
}

static int scrape(const list *, uint64_t *)
{
	return registry->Collect().at(0).metric.size() != series.size();
}

const implementation prometheus_cpp = {
	"prometheus-cpp", false, create_one, destroy, nullptr, nullptr, observe_in_one, read_one, {}
};

const implementation prometheus_cpp_scrapes = {
	"prometheus-cpp", false, create, destroy, nullptr, nullptr, observe, scrape, {}
};
