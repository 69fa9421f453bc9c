/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMODCTL_H
#define SNAPMODCTL_H

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <snapmod.h>

enum option {
	WORDS, FIELDS, COUNTER, BOUNDS, LABELS, UNSIGNED, MAX_SCAN, MAX_SCANNERS, MAX_ROWS, MODE,
	ALGORITHM, PROCESSES, FUNCTION, JSON, INTERVAL, COUNT, OUTPUT, MAX_SERIES, ALL, OPTIONS
};

struct arguments {
	char **words;			/* those that are no options, and then a NULL */
	char *options[OPTIONS];		/* each one's value, or NULL if it was not given */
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

	uint32_t *indices;
	size_t count;
	uint64_t *view;
};

/* error.c */
void complain(const char *format, ...) __attribute__((__format__(printf, 1, 2)));
#define die(...) (complain(__VA_ARGS__), exit(EXIT_FAILURE))
void complain_of(int err, const char *name);
void check(int err, const char *name);
void *allocate(size_t count, size_t size);

/* text.c */
enum dialect { FOR_TERMINAL, FOR_JSON, FOR_PROMETHEUS };

int put_text(FILE *file, const char *text, enum dialect dialect);
const char *quoted(const char *text);

/* parse.c */
uint32_t parse_number(const char *what, const char *text, uint32_t least, uint32_t most);
mode_t parse_mode(const char *text);
uint64_t parse_value(const char *text);
uint64_t parse_ordered_value(const char *text, bool is_unsigned);
uint32_t parse_function(const char *text);
const char *function_name(uint32_t function);
size_t parse_list(const char *text, const struct snapmod_config *config, uint32_t *indices);
char *join_list(char **words);
size_t count_items(const char *list);

/* replace.c */
void replace_file(const char *path, void (*put)(FILE *file));

/* object.c */
int object_try_open(struct object *object, const char *name, int flags);
void object_open(struct object *object, const char *name, int flags);
void object_select(struct object *object, const char *list);
int object_scan(struct object *object);
void object_close(struct object *object);
const char *object_kind(const struct object *object);
const char *object_label(const struct object *object, uint32_t index);
const char *object_number(const struct object *object, uint64_t value);

static inline bool is_epochs(const struct snapmod_config *config)
{
	return !strcmp(config->algorithm, SNAPMOD_EPOCHS);
}

static inline const uint64_t *object_words(const struct object *object, size_t n)
{
	return &object->view[n * object->info.config.words];
}

/* One file for each group of commands. */
void command_create(struct arguments *args);
void command_rm(struct arguments *args);

void command_set(struct arguments *args);
void command_add(struct arguments *args);
void command_batch(struct arguments *args);
void command_observe(struct arguments *args);
void command_label(struct arguments *args);

void command_scan(struct arguments *args);
void command_reduce(struct arguments *args);
void command_list(struct arguments *args);
void command_info(struct arguments *args);

void command_algorithms(struct arguments *args);
void find_algorithm(const char *name, struct snapmod_algorithm_info *info);

void command_watch(struct arguments *args);
void command_export(struct arguments *args);

#endif
