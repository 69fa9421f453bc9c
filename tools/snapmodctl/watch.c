// SPDX-License-Identifier: GPL-2.0 OR MIT
/* watch: one snapshot after another, with the rates between them. */
#include <errno.h>
#include <limits.h>
#include <sys/ioctl.h>
#include <time.h>
#include <unistd.h>

#include <snapmod/core/family.h>

#include "snapmodctl.h"

#define LABEL_WIDTH	16
#define MOST_KEYS_WIDTH	48
#define VALUE_WIDTH	14
#define RATE_WIDTH	10
#define BAR_WIDTH	40

static struct object object;
/* The last snapshot with its selection, and the seconds since; 0 at first. */
static uint64_t *before;
static uint32_t *selected_before;
static size_t count_before;
static double elapsed;
static int label_width = LABEL_WIDTH;
/* What has become of the name. It is in the title too, since a frame wipes a terminal. */
static const char *news = "";

static double seconds_now(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec + now.tv_nsec / 1e9;
}

static void put_padded(const char *text, int width)
{
	int used = put_text(stdout, text, FOR_TERMINAL);

	printf("%*s", used < width ? width - used : 0, "");
}

/* Which word of its component this one of the view is. */
static uint32_t place_of(const uint64_t *word)
{
	return (word - object.view) % object.info.config.words;
}

static void put_rate(const uint64_t *word)
{
	double rate = elapsed ? (int64_t)(*word - before[word - object.view]) / elapsed : 0;
	const char *prefix = " kMGTPE";
	char text[32] = "-";

	rate /= power_of_ten(object_decimals(&object, place_of(word)));
	for (; (rate >= 1000 || rate <= -1000) && prefix[1]; prefix++)
		rate /= 1000;
	if (elapsed)
		snprintf(text, sizeof(text), "%.1f%.*s/s", rate, *prefix != ' ', prefix);
	printf(" %*s", RATE_WIDTH, text);
}

static void put_value_and_rate(const uint64_t *word)
{
	printf(" %*s", VALUE_WIDTH, object_word(&object, place_of(word), *word));
	put_rate(word);
}

static void put_title(const char *text)
{
	int length = strlen(text);

	printf(" %*s", length < VALUE_WIDTH ? VALUE_WIDTH - length : 0, "");
	put_text(stdout, text, FOR_TERMINAL);
	printf(" %*s", RATE_WIDTH, "rate");
}

static void put_titles(void)
{
	printf("%8s %-*s", "index", label_width, object.is_metric ? "keys" : "label");
	for (uint32_t word = 0; !object.bound_count && word < object.info.config.words; word++) {
		char number[16];

		sprintf(number, "word %u", word);
		if (*object.fields[word])
			put_title(object.fields[word]);
		else
			put_title(object.info.config.words > 1 ? number : "value");
	}
	if (object.bound_count)
		put_title("count");
	putchar('\n');
}

static void put_quantiles(const uint64_t *words)
{
	static const int percents[] = { 50, 90, 99 };
	double value;

	for (size_t i = 0; i < ARRAY_SIZE(percents); i++)
		if (!snapmod_quantile(object.handle, words, percents[i] / 100.0, &value))
			printf("  p%d %.4g", percents[i], value);
}

static void put_histogram(const uint64_t *words)
{
	const uint64_t *buckets = &words[SNAPMOD_HISTOGRAM_BUCKETS];
	uint64_t count = words[SNAPMOD_HISTOGRAM_COUNT], most = 1;

	put_value_and_rate(&words[SNAPMOD_HISTOGRAM_COUNT]);
	if (count)
		printf("  mean %.6g", object_double(&object, words[SNAPMOD_HISTOGRAM_SUM]) / count);
	put_quantiles(words);
	for (uint32_t i = 0; i <= object.bound_count; i++)
		most = buckets[i] > most ? buckets[i] : most;
	for (uint32_t i = 0; i <= object.bound_count; i++) {
		bool last = i == object.bound_count;
		char range[32];

		sprintf(range, "%s %s", last ? ">" : "<=",
			object_number(&object, object.bounds[i - last]));
		printf("\n%*s", 9 + label_width, range);
		put_value_and_rate(&buckets[i]);
		fputs(buckets[i] ? "  #" : "", stdout);
		for (int bar = (BAR_WIDTH - 1.0) * buckets[i] / most; bar; bar--)
			putchar('#');
	}
}

/* How many components there is room for. */
static size_t room(void)
{
	size_t lines_each = object.bound_count ? object.bound_count + 2 : 1;
	struct winsize size;

	if (ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) || !size.ws_row)
		return SIZE_MAX;
	return size.ws_row > 4 + lines_each ? (size.ws_row - 4) / lines_each : 1;
}

static void widen_for_keys(size_t most)
{
	for (size_t i = 0; object.is_metric && i < object.count && i < most; i++) {
		int width = strlen(series_text(&object, object.indices[i]));

		label_width = MAX(label_width, MIN(width, MOST_KEYS_WIDTH));
	}
}

static void put_frame(void)
{
	size_t shown, most = room();
	static bool begun;

	if (isatty(STDOUT_FILENO))
		fputs("\033[H\033[J", stdout);
	else if (begun)
		putchar('\n');
	begun = true;
	printf("%s (%s)%s\n", object.name,
	       snapmod_type_name(object.metric.type) ?: object_kind(&object), news);
	widen_for_keys(most);
	put_titles();
	for (shown = 0; shown < object.count && shown < most; shown++) {
		const uint64_t *words = object_words(&object, shown);

		printf("%8u ", object.indices[shown]);
		put_padded(object_label(&object, object.indices[shown]), label_width);
		if (object.bound_count)
			put_histogram(words);
		for (uint32_t i = 0; !object.bound_count && i < object.info.config.words; i++)
			put_value_and_rate(&words[i]);
		putchar('\n');
	}
	if (shown < object.count)
		printf("... and %zu more: give a list to choose\n", object.count - shown);
}

static struct timespec parse_interval(const char *text)
{
	char *end;
	double seconds = strtod(text, &end);
	bool in_ms = !strcmp(end, "ms");

	seconds /= in_ms ? 1000 : 1;
	if ((*end && !in_ms && strcmp(end, "s")) || !(seconds >= 0.001 && seconds <= 86400))
		die("bad --interval %s: give 0.001 to 86400 seconds, as 0.5, 2s or 500ms",
		    quoted(text));
	return (struct timespec){ seconds, (seconds - (time_t)seconds) * 1e9 };
}

static void remember(void)
{
	size_t words = object.count * object.info.config.words;

	count_before = object.count;
	selected_before = enlarge(selected_before, object.count, sizeof(*selected_before));
	before = enlarge(before, words, sizeof(*before));
	for (size_t i = 0; i < object.count; i++)
		selected_before[i] = object.indices[i];
	for (size_t i = 0; i < words; i++)
		before[i] = object.view[i];
}

/*
 * Give the last snapshot the places of this one. A series that is new since was zero then.
 * Those that stay keep their order, and where some are new, that is the order of the components.
 */
static void line_up(bool has_list)
{
	size_t words = object.info.config.words, old = 0;
	uint64_t *lined = allocate(object.count * words, sizeof(*lined));

	for (size_t i = 0; elapsed && i < object.count; i++) {
		uint32_t index = object.indices[i], component = component_of(&object, index);

		while (old < count_before && selected_before[old] != index &&
		       (has_list || component_of(&object, selected_before[old]) <= component))
			old++;
		if (old < count_before && selected_before[old] == index)
			memcpy(&lined[i * words], &before[old++ * words], words * sizeof(*lined));
	}
	free(before);
	before = lined;
}

/* Returns true if it moved to a new object of that name. Others may still update a removed one. */
static bool follow_name(void)
{
	bool was_named = *object.info.name;
	const char *name = object.name;
	struct snapmod *s;

	check(snapmod_info(object.handle, &object.info, sizeof(object.info)), name);
	if (*object.info.name)
		return false;
	s = snapmod_open(name, O_RDONLY);
	if (!s) {
		check(errno == ENOENT ? 0 : -errno, name);
		if (was_named)
			complain("%s was removed: showing it until there is a new one",
				 quoted(name));
		news = ", removed";
		return false;
	}
	complain("%s was made again: showing the new one", quoted(name));
	news = ", made again";
	object_close(&object);
	check(libsnapmod_inspect(&object, name, s), name);
	object_need_components(&object);
	return true;
}

/* A metric that was made again starts with none of the series that @list asks for. */
static bool lacks_series(const char *list, uint32_t highest)
{
	if (!object.is_metric || !list)
		return false;
	if (strchr(list, '='))
		return series_is_missing(&object, list);
	return !object_is_removable(&object) && object.metric.used <= highest;
}

void command_watch(struct arguments *args)
{
	struct timespec interval = parse_interval(args->options[INTERVAL] ?: "1");
	const char *count = args->options[COUNT], *list = join_list(&args->words[1]);
	uint64_t frames = count ? parse_number("--count", count, 1, UINT32_MAX) : UINT64_MAX;
	double last = 0, now;
	uint32_t highest = 0;

	object_open(&object, args->words[0], O_RDONLY);
	object_select(&object, list);
	for (size_t i = 0; i < object.count; i++)
		highest = MAX(highest, object.indices[i]);
	for (;;) {
		if (object.count)
			object_scan(&object, last ? NULL : list);
		now = seconds_now();
		elapsed = last ? now - last : 0;
		line_up(list);
		put_frame();
		if (fflush(stdout) || !--frames)
			break;
		remember();
		nanosleep(&interval, NULL);
		last = follow_name() ? 0 : now;
		if (object.is_metric)
			check(libsnapmod_read_declaration(&object), object.name);
		if ((!list || !object.count) && !lacks_series(list, highest))
			object_select(&object, list);
	}
	free(selected_before);
	free(before);
	object_close(&object);
}
