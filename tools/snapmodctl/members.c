// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The command that shows the members of an active set or a roster. */
#include <inttypes.h>

#include "snapmodctl.h"

/* Empty if /proc does not tell. Good until the next call. */
static const char *command_of(pid_t pid)
{
	static char command[64];
	char path[32];
	size_t length = 0;
	FILE *file;

	sprintf(path, "/proc/%d/comm", pid);
	file = fopen(path, "re");
	if (file) {
		length = fread(command, 1, sizeof(command), file);
		fclose(file);
	}
	/* Its last byte is a newline. */
	command[length ? length - 1 : 0] = 0;
	return command;
}

static void put_as_line(const struct object *object, const struct member *member)
{
	printf("%u", member->number);
	if (object_is_roster(object)) {
		const char *command = command_of(member->pid);

		printf(" %" PRIu64 " %d%s", member->value, member->pid, *command ? " " : "");
		if (*command)
			put_text(stdout, command, FOR_TERMINAL);
	}
	putchar('\n');
}

static void put_as_json(const struct object *object, const struct member *member)
{
	if (!object_is_roster(object)) {
		printf("{\"member\": %u}", member->number);
		return;
	}
	printf("{\"seat\": %u, \"value\": %" PRIu64 ", \"pid\": %d, \"command\": ", member->number,
	       member->value, member->pid);
	put_text(stdout, command_of(member->pid), FOR_JSON);
	putchar('}');
}

static void put_all_as_json(const struct object *object)
{
	fputs("{\"name\": ", stdout);
	put_text(stdout, object->name, FOR_JSON);
	printf(", \"kind\": \"%s\", \"members\": [", object_kind(object));
	for (size_t i = 0; i < object->count; i++) {
		printf("%s\n  ", i ? "," : "");
		put_as_json(object, &object->members[i]);
	}
	puts("\n]}");
}

void command_members(struct arguments *args)
{
	static struct object object;

	check(object_try_open(&object, args->words[0], O_RDONLY), args->words[0]);
	if (object.info.config.words)
		die("%s has components, and no members: see 'snapmodctl scan'",
		    quoted(object.name));
	check(libsnapmod_read_members(&object), object.name);
	if (args->options[JSON])
		put_all_as_json(&object);
	for (size_t i = 0; !args->options[JSON] && i < object.count; i++)
		put_as_line(&object, &object.members[i]);
	object_close(&object);
}
