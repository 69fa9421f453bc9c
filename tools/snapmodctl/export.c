// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * export: Prometheus text. Users' names are only ever label values, so none can
 * make a bad metric name, or two objects the same one.
 */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "snapmodctl.h"

enum { VALUES, COUNTERS, HISTOGRAMS, FAMILIES };

/* A family's lines must stand together, so each is gathered apart. */
static struct family {
	const char *name, *type, *help;
	FILE *lines;
	char *text;
	size_t size;
} families[FAMILIES] = {
	{ .name = "snapmod_value", .type = "gauge", .help = "A word of a register or a record." },
	{ .name = "snapmod_events_total", .type = "counter", .help = "A word of a counter." },
	{ .name = "snapmod_observations", .type = "histogram", .help = "A histogram." },
};

static struct object object;

/* Leaves the braces open. */
static void put_series(struct family *family, const char *suffix, size_t index, const char *label)
{
	fprintf(family->lines, "%s%s{object=", family->name, suffix);
	put_text(family->lines, object.name, FOR_PROMETHEUS);
	fprintf(family->lines, ",component=\"%zu\"", index);
	if (*label) {
		fputs(",label=", family->lines);
		put_text(family->lines, label, FOR_PROMETHEUS);
	}
}

static void put_value(struct family *family, uint64_t value)
{
	fprintf(family->lines, "} %s\n", object_number(&object, value));
}

static void put_words(struct family *family, size_t index, const char *label)
{
	for (uint32_t word = 0; word < object.info.config.words; word++) {
		put_series(family, "", index, label);
		if (object.info.config.words > 1)
			fprintf(family->lines, ",word=\"%u\"", word);
		if (*object.fields[word]) {
			fputs(",field=", family->lines);
			put_text(family->lines, object.fields[word], FOR_PROMETHEUS);
		}
		put_value(family, object_words(&object, index)[word]);
	}
}

static void put_histogram(struct family *family, size_t index, const char *label)
{
	const uint64_t *words = object_words(&object, index);
	uint64_t so_far = 0;

	for (uint32_t i = 0; i <= object.bound_count; i++) {
		so_far += words[SNAPMOD_HISTOGRAM_BUCKETS + i];
		put_series(family, "_bucket", index, label);
		fprintf(family->lines, ",le=\"%s\"",
			i < object.bound_count ? object_number(&object, object.bounds[i]) : "+Inf");
		put_value(family, so_far);
	}
	put_series(family, "_sum", index, label);
	put_value(family, words[SNAPMOD_HISTOGRAM_SUM]);
	put_series(family, "_count", index, label);
	put_value(family, words[SNAPMOD_HISTOGRAM_COUNT]);
}

static int put_object(void)
{
	uint32_t kind = object.info.config.kind;
	int err;

	object_select(&object, NULL);
	err = object_scan(&object);
	for (size_t i = 0; !err && i < object.count; i++) {
		const char *label = object_label(&object, i);

		if (kind == SNAPMOD_KIND_HISTOGRAM)
			put_histogram(&families[HISTOGRAMS], i, label);
		else
			put_words(&families[kind == SNAPMOD_KIND_COUNTER ? COUNTERS : VALUES], i,
				  label);
	}
	return err;
}

/* Returns false if it had to complain. One that was not asked for by name may be left out. */
static bool gather(const char *name, bool asked_for)
{
	const struct snapmod_config *config = &object.info.config;
	int err = object_try_open(&object, name, O_RDONLY);
	bool exported = false;

	if (!asked_for && (err ? err == -EACCES || err == -ENOENT : !config->words)) {
		exported = true;
	} else if (!err && !config->words) {
		complain("%s is an active set, and has nothing to export", quoted(name));
	} else if (!err && config->components > config->max_scan) {
		complain("%s has %u components, and one snapshot of it holds at most %u",
			 quoted(name), config->components, config->max_scan);
	} else {
		err = err ?: put_object();
		exported = !err;
		if (err)
			complain_of(err, name);
	}
	object_close(&object);
	return exported;
}

static bool is_repeat(char **names, size_t n)
{
	for (size_t i = 0; i < n; i++)
		if (!strcmp(names[i], names[n]))
			return true;
	return false;
}

static bool gather_all(void)
{
	char name[SNAPMOD_NAME_SIZE];
	uint64_t cursor = 0;
	char **names = NULL;
	bool whole = true;
	size_t count = 0;
	int err;

	/* A name that is made again while we list comes twice, and must not be exported twice. */
	while (!(err = snapmod_list(&cursor, name))) {
		names = reallocarray(names, count + 1, sizeof(*names));
		if (!names)
			die("out of memory");
		names[count++] = strcpy(allocate(sizeof(name), 1), name);
	}
	check(err == -ENOENT ? 0 : err, SNAPMOD_DEVICE);
	for (size_t i = 0; i < count; i++)
		whole &= is_repeat(names, i) || gather(names[i], false);
	while (count)
		free(names[--count]);
	free(names);
	return whole;
}

static void put_families(FILE *file)
{
	for (struct family *family = families; family < families + FAMILIES; family++) {
		if (family->size)
			fprintf(file, "# HELP %s %s\n# TYPE %s %s\n", family->name, family->help,
				family->name, family->type);
		fwrite(family->text, 1, family->size, file);
	}
}

/* A collector reads only *.prom, and so never the file that is half written. */
static void replace(const char *path)
{
	char *temporary = allocate(strlen(path) + sizeof(".XXXXXX"), 1);
	mode_t mask = umask(0);
	struct stat old;
	FILE *file;
	int fd;

	if (lstat(path, &old))
		old.st_mode = 0666 & ~mask;
	else if (!S_ISREG(old.st_mode))
		die("%s is not a plain file, and would be replaced: name another", quoted(path));
	sprintf(temporary, "%s.XXXXXX", path);
	fd = mkstemp(temporary);
	file = fd < 0 ? NULL : fdopen(fd, "w");
	if (file)
		put_families(file);
	if (!file || fflush(file) || ferror(file) || fchmod(fd, old.st_mode & 0777) || fsync(fd) ||
	    fclose(file) || rename(temporary, path)) {
		const char *cause = strerror(errno);

		if (fd >= 0)
			unlink(temporary);
		die("cannot write %s: %s", quoted(path), cause);
	}
	free(temporary);
}

void command_export(struct arguments *args)
{
	bool whole = true;

	for (int i = 0; i < FAMILIES; i++) {
		families[i].lines = open_memstream(&families[i].text, &families[i].size);
		if (!families[i].lines)
			die("out of memory");
	}
	for (size_t i = 0; args->words[i]; i++)
		if (!is_repeat(args->words, i) && !gather(args->words[i], true))
			exit(EXIT_FAILURE);
	/* One user's bad object must not take away everybody's metrics. */
	if (!args->words[0])
		whole = gather_all();
	for (int i = 0; i < FAMILIES; i++)
		if (ferror(families[i].lines) || fclose(families[i].lines))
			die("out of memory");

	if (args->options[OUTPUT])
		replace(args->options[OUTPUT]);
	else
		put_families(stdout);
	if (!whole)
		die("the export lacks the objects above");
}
