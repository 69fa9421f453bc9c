/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* The module's cap on memory, and how much of it is used. */
#ifndef SELFTESTS_CAP_H
#define SELFTESTS_CAP_H

#include "common.h"

#define PARAMETERS "/sys/module/snapmod/parameters/"

/* The number that follows @key in a file. */
static inline uint64_t number_in(const char *path, const char *key)
{
	FILE *file = must(fopen(path, "r"));
	char text[16384] = {};

	must(fread(text, 1, sizeof(text) - 1, file) ? text : NULL);
	fclose(file);
	return strtoull((char *)must(strstr(text, key)) + strlen(key), NULL, 10);
}

static inline uint64_t used_memory(void)
{
	return number_in(PARAMETERS "memory", "");
}

static inline uint64_t reserved_memory(void)
{
	return number_in(PARAMETERS "reserved_memory", "");
}

static inline uint64_t get_cap(void)
{
	return number_in(PARAMETERS "max_memory", "");
}

static inline void set_cap(uint64_t bytes)
{
	char text[32];

	snprintf(text, sizeof(text), "%llu", (unsigned long long)bytes);
	must_work(write_file(PARAMETERS "max_memory", text));
}

#endif
