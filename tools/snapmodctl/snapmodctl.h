/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMODCTL_H
#define SNAPMODCTL_H

#include <stdbool.h>

#include <snapmod.h>

#define noreturn __attribute__((__noreturn__))

struct arguments {
	const char *words[3];	/* those that are no options; the first is the object's name */
	struct snapmod_config config;
	mode_t mode;
	bool is_unsigned;
};

/* error.c */
noreturn void die(const char *format, ...) __attribute__((__format__(printf, 1, 2)));
noreturn void die_on_name(int err, const char *name);
const char *quoted(const char *text);

/* parse.c */
uint32_t parse_number(const char *what, const char *text, int base, uint32_t least, uint32_t most);
uint64_t parse_value(const char *text);
size_t parse_list(const char *text, const struct snapmod_config *config, uint32_t *indices);

/* commands.c */
void command_create(struct arguments *args);
void command_set(struct arguments *args);
void command_add(struct arguments *args);
void command_scan(struct arguments *args);
void command_list(struct arguments *args);
void command_info(struct arguments *args);
void command_rm(struct arguments *args);

#endif
