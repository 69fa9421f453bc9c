/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMODCTL_H
#define SNAPMODCTL_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <snapmod.h>

#define BLANKS " \t\r\n"

enum option {
	WORDS, FIELDS, COUNTER, BOUNDS, LABELS, UNSIGNED, MAX_SCAN, MAX_SCANNERS, MAX_ROWS, MODE,
	ALGORITHM, PROCESSES, FUNCTION, JSON, INTERVAL, COUNT, OUTPUT, MAX_SERIES, ALL, KEYS,
	EXPONENTIAL, DECIMALS, SERIES, UNIT, DESCRIPTION, OPENMETRICS, METRICS, ROSTER, ACTIVE_SET,
	OPTIONS
};

struct arguments {
	char **words;			/* those that are no options, and then a NULL */
	char *options[OPTIONS];		/* each one's value, or NULL if it was not given */
};

/* The key values of a metric's first series, as the module lists them. */
struct series {
	char *values;
	size_t size, room;
	size_t *starts;
	uint32_t count;
};

/* Of a plain active set, only the number is not zero. */
struct member {
	uint32_t number;
	pid_t pid;
	uint64_t value;
};

/* An open object, and its last snapshot. */
struct object {
	struct snapmod *handle;
	const char *name;
	struct snapmod_info info;
	bool is_unsigned;
	char fields[SNAPMOD_MAX_WORDS][SNAPMOD_TEXT_SIZE];
	int64_t bounds[SNAPMOD_MAX_BOUNDS];
	uint32_t bound_count;

	/* These are zero unless it is a metric. */
	bool is_metric;
	struct snapmod_metric metric;
	const char *keys[SNAPMOD_MAX_KEYS];	/* in @key_text */
	char key_text[SNAPMOD_KEYS_SIZE];
	uint32_t key_count;
	struct series series;

	uint32_t *indices;
	size_t count;
	uint64_t *view;
	struct member *members;			/* in place of the indices and the view */
};

/* error.c */
void complain(const char *format, ...) __attribute__((__format__(printf, 1, 2)));
#define die(...) (complain(__VA_ARGS__), exit(EXIT_FAILURE))
void complain_of(int err, const char *name);
void check(int err, const char *name);
void *allocate(size_t count, size_t size);
char *duplicate(const char *text);
void *enlarge(void *memory, size_t count, size_t size);

/* text.c */
enum dialect {
	FOR_TERMINAL, FOR_JSON,
	FOR_MESSAGE,		/* for a terminal, with nothing left unseen */
	FOR_PROMETHEUS,		/* a label's value */
	FOR_KEY,		/* the same, where no two texts may come out alike */
	FOR_HELP, FOR_OPENMETRICS_HELP,
};

int put_text(FILE *file, const char *text, enum dialect dialect);
const char *quoted(const char *text);
void warn_of_edges(const char *what, const char *text);

/* parse.c */
uint32_t parse_number(const char *what, const char *text, uint32_t least, uint32_t most);
mode_t parse_mode(const char *text);
uint64_t parse_value(const char *text);
uint64_t parse_decimal(const char *text, const struct object *object);
bool wraps(const char *text, uint64_t word, bool is_unsigned);
uint64_t parse_ordered_value(const char *text, bool is_unsigned);
uint32_t parse_function(const char *text);
const char *function_name(uint32_t function);
size_t parse_list(const char *text, const struct object *object, uint32_t *indices);

/* list.c */
size_t trimmed_length(const char *text);
bool is_in_brackets(const char *text);
char *join_list(char **words);
char *join_changes(char **words, const struct object *object);
size_t count_items(const char *list);

/* members.c */
int members_load(struct object *object);

/* names.c */
const char *meet_name(const char *name);
const char *next_name(uint64_t *cursor);

/* replace.c */
void replace_file(const char *path, void (*put)(FILE *file));

/* series.c */
int series_describe(struct object *object);
int series_load(struct object *object);
const char *series_value(const struct object *object, uint32_t index, uint32_t key);
const char *series_text(const struct object *object, uint32_t index);
bool series_is_missing(struct object *object, const char *text);
uint32_t series_find(struct object *object, const char *text);

/* object.c */
int object_adopt(struct object *object, const char *name, struct snapmod *handle);
int object_try_open(struct object *object, const char *name, int flags);
void object_need_components(const struct object *object);
void object_open(struct object *object, const char *name, int flags);
void object_select(struct object *object, const char *list);
int object_scan(struct object *object);
void object_close(struct object *object);
const char *object_kind(const struct object *object);
const char *object_label(const struct object *object, uint32_t index);
const char *object_number(const struct object *object, uint64_t value);
const char *object_word(const struct object *object, uint32_t word, uint64_t value);
double object_double(const struct object *object, uint64_t value);
uint32_t object_advised_decimals(const struct object *object);
void object_warn_of_rounding(const struct object *object);

/* Of a metric, only those that have a series. */
static inline uint32_t object_components(const struct object *object)
{
	return object->is_metric ? object->metric.used : object->info.config.components;
}

/* Of a histogram's words, only the sum has decimals. */
static inline uint32_t object_decimals(const struct object *object, uint32_t word)
{
	return object->bound_count && word != SNAPMOD_HISTOGRAM_SUM ? 0 : object->metric.decimals;
}

static inline double power_of_ten(uint32_t exponent)
{
	return exponent ? 10 * power_of_ten(exponent - 1) : 1;
}

static inline const char *skip_blanks(const char *text)
{
	return text + strspn(text, BLANKS);
}

static inline bool is_of_kernel(const char *name)
{
	return !strncmp(name, SNAPMOD_KERNEL_PREFIX, strlen(SNAPMOD_KERNEL_PREFIX));
}

static inline bool is_epochs(const struct snapmod_config *config)
{
	return !strcmp(config->algorithm, SNAPMOD_EPOCHS);
}

static inline bool is_roster(const struct object *object)
{
	return object->info.config.kind == SNAPMOD_KIND_ROSTER;
}

static inline const uint64_t *object_words(const struct object *object, size_t n)
{
	return &object->view[n * object->info.config.words];
}

/* One file for each group of commands. */
void command_create(struct arguments *args);
void command_rm(struct arguments *args);
void command_declare(struct arguments *args);

void command_set(struct arguments *args);
void command_add(struct arguments *args);
void command_batch(struct arguments *args);
void command_observe(struct arguments *args);
void command_label(struct arguments *args);

void command_scan(struct arguments *args);
void command_reduce(struct arguments *args);
void command_quantile(struct arguments *args);
void command_list(struct arguments *args);
void command_info(struct arguments *args);

void command_members(struct arguments *args);

void command_algorithms(struct arguments *args);
void find_algorithm(const char *name, struct snapmod_algorithm_info *info);

void command_watch(struct arguments *args);
void command_export(struct arguments *args);

#endif
