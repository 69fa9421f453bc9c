/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMODCTL_H
#define SNAPMODCTL_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <escape.h>
#include <inspect.h>
#include <snapmod.h>

#define BLANKS SNAPMOD_BLANKS

enum option {
	WORDS, FIELDS, COUNTER, BOUNDS, LABELS, UNSIGNED, MAX_SCAN, MAX_SCANNERS, MAX_ROWS, MODE,
	ALGORITHM, PROCESSES, FUNCTION, JSON, INTERVAL, COUNT, OUTPUT, MAX_SERIES, ALL, KEYS,
	EXPONENTIAL, DECIMALS, SERIES, UNIT, DESCRIPTION, OPENMETRICS, METRICS, ROSTER, ACTIVE_SET,
	SERVICE, PERCPU, CONTEXTS, REMOVABLE, OVERFLOW, OPTIONS
};

struct arguments {
	char **words;			/* those that are no options, and then a NULL */
	char *options[OPTIONS];		/* each one's value, or NULL if it was not given */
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
int put_text(FILE *file, const char *text, enum dialect dialect);
const char *quoted(const char *text);
void warn_of_edges(const char *what, const char *text);

/* parse.c */
uint32_t parse_number(const char *what, const char *text, uint32_t least, uint32_t most);
uint32_t parse_contexts(char **options);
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

/* replace.c */
void replace_file(const char *path, const char *text);

/* series.c */
const char *series_text(const struct object *object, uint32_t index);
bool series_is_missing(struct object *object, const char *text);
uint32_t series_find(struct object *object, const char *text);

/* object.c */
void object_need_components(const struct object *object);
void object_open(struct object *object, const char *name, int flags);
void object_select(struct object *object, const char *list);
void object_scan(struct object *object, const char *list);
const char *object_kind(const struct object *object);
const char *object_label(const struct object *object, uint32_t index);
const char *object_number(const struct object *object, uint64_t value);
const char *object_word(const struct object *object, uint32_t word, uint64_t value);
uint32_t object_advised_decimals(const struct object *object);
void object_warn_of_rounding(const struct object *object);

static inline const char *skip_blanks(const char *text)
{
	return text + strspn(text, BLANKS);
}

/* A removable metric goes by its series' numbers, which may be any. */
static inline uint32_t index_limit(const struct object *object)
{
	return object_is_removable(object) ? 1U << 31 : object_components(object);
}

static inline bool is_epochs(const struct snapmod_config *config)
{
	return !strcmp(config->algorithm, SNAPMOD_EPOCHS);
}

/* One file for each group of commands. */
void command_create(struct arguments *args);
void command_rm(struct arguments *args);
void command_declare(struct arguments *args);
void command_rm_series(struct arguments *args);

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
