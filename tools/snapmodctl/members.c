// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The members of an active set or a roster, and the command that shows them. */
#include <inttypes.h>
#include <sys/param.h>

#include "snapmodctl.h"

static int list_held(struct object *object)
{
	uint32_t room = object->info.config.components;
	uint64_t held[SNAPMOD_MAX_MEMBERS / 64];
	int err = snapmod_members(object->handle, held, SNAPMOD_MAX_MEMBERS / 64);

	object->members = enlarge(object->members, room, sizeof(*object->members));
	object->count = 0;
	for (uint32_t i = 0; !err && i < room; i++)
		if (held[i / 64] >> i % 64 & 1)
			object->members[object->count++] = (struct member){ .number = i };
	return err;
}

/* Both lists are in the order of the seats. An idle seat is only in the object's. */
static int add_values(struct object *object)
{
	uint32_t room = object->info.config.components;
	struct snapmod_member *busy = allocate(room, sizeof(*busy));
	int next = 0, count = snapmod_scan_members(object->handle, busy, room);

	for (size_t i = 0; i < object->count; i++) {
		while (next < count && busy[next].seat < object->members[i].number)
			next++;
		if (next < count && busy[next].seat == object->members[i].number)
			object->members[i].value = busy[next].value;
	}
	free(busy);
	return MIN(count, 0);
}

/* A seat that changes hands meanwhile is left out, or one process might get another's value. */
int members_load(struct object *object)
{
	struct member *members;
	int err = list_held(object);
	size_t kept = 0;

	if (err || !is_roster(object))
		return err;
	members = object->members;
	for (size_t i = 0; i < object->count; i++)
		members[i].pid = snapmod_seat_pid(object->handle, members[i].number);
	err = add_values(object);
	for (size_t i = 0; i < object->count; i++)
		if (members[i].pid >= 0 &&
		    members[i].pid == snapmod_seat_pid(object->handle, members[i].number))
			members[kept++] = members[i];
	object->count = kept;
	return err;
}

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
	if (is_roster(object)) {
		const char *command = command_of(member->pid);

		printf(" %" PRIu64 " %d%s", member->value, member->pid, *command ? " " : "");
		if (*command)
			put_text(stdout, command, FOR_TERMINAL);
	}
	putchar('\n');
}

static void put_as_json(const struct object *object, const struct member *member)
{
	if (!is_roster(object)) {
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
	check(members_load(&object), object.name);
	if (args->options[JSON])
		put_all_as_json(&object);
	for (size_t i = 0; !args->options[JSON] && i < object.count; i++)
		put_as_line(&object, &object.members[i]);
	object_close(&object);
}
