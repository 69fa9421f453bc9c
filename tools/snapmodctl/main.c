// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmodctl's command line. */
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "snapmodctl.h"

static const struct {
	const char *name;
	bool takes_value;
} options[OPTIONS] = {
	[WORDS] = { "--words", true },
	[FIELDS] = { "--fields", true },
	[COUNTER] = { "--counter", false },
	[BOUNDS] = { "--bounds", true },
	[LABELS] = { "--labels", true },
	[UNSIGNED] = { "--unsigned", false },
	[MAX_SCAN] = { "--max-scan", true },
	[MAX_SCANNERS] = { "--max-scanners", true },
	[MAX_ROWS] = { "--max-rows", true },
	[MODE] = { "--mode", true },
	[ALGORITHM] = { "--algorithm", true },
	[PROCESSES] = { "--processes", true },
	[FUNCTION] = { "--function", true },
	[JSON] = { "--json", false },
	[INTERVAL] = { "--interval", true },
	[COUNT] = { "--count", true },
	[OUTPUT] = { "--output", true },
};

/* A command takes the options that its usage names. */
static const struct command {
	const char *name;
	const char *usage;
	int least, most;	/* words */
	void (*run)(struct arguments *args);
} commands[] = {
	{ "create", " NAME COMPONENTS [--words N | --fields a,b,c | --bounds 1,10,100]\n"
		    "\t[--counter] [--unsigned] [--labels a,b,c] [--mode OCTAL]\n"
		    "\t[--max-scan N] [--max-scanners N] [--max-rows N]\n"
		    "\t[--algorithm A] [--processes N] [--function sum|min|max]",
	  2, 2, command_create },
	{ "set", " NAME INDEX VALUE[,VALUE...]", 3, 3, command_set },
	{ "add", " NAME INDEX DELTA[,DELTA...] | FIELD=DELTA[,...]", 3, 3, command_add },
	{ "observe", " NAME INDEX VALUE", 3, 3, command_observe },
	{ "label", " NAME INDEX TEXT", 3, 3, command_label },
	{ "scan", " NAME [0,5,8-11] [--unsigned] [--json]", 1, 2, command_scan },
	{ "reduce", " NAME sum|min|max [0,5,8-11]", 2, 3, command_reduce },
	{ "watch", " NAME [0,5,8-11] [--interval SECONDS] [--count N]", 1, 2, command_watch },
	{ "export", " [NAME...] [--output FILE]", 0, INT_MAX, command_export },
	{ "list", " [--json]", 0, 0, command_list },
	{ "info", " NAME [--json]", 1, 1, command_info },
	{ "algorithms", "", 0, 0, command_algorithms },
	{ "rm", " NAME", 1, 1, command_rm },
	{}
};

static bool takes(const struct command *command, const char *option)
{
	for (const char *found = command->usage; (found = strstr(found, option)); found++)
		if (strchr(" ]", found[strlen(option)]))
			return true;
	return false;
}

/* Its value comes after = or as the next argument. Returns the last argument that it used. */
static char **take_option(const struct command *command, char **argv, struct arguments *args)
{
	size_t length = strcspn(*argv, "=");
	char *value = (*argv)[length] ? *argv + length + 1 : NULL;
	int i = 0;

	while (i < OPTIONS && (strncmp(*argv, options[i].name, length) || options[i].name[length]))
		i++;
	if (i == OPTIONS || !takes(command, options[i].name))
		die("unknown option %s; usage: snapmodctl %s%s", quoted(*argv), command->name,
		    command->usage);
	if (args->options[i])
		die("%s is given twice", options[i].name);
	if (value && !options[i].takes_value)
		die("%s takes no value", options[i].name);
	args->options[i] = !options[i].takes_value ? *argv : value ?: *++argv;
	if (!args->options[i])
		die("%s needs a value after it", options[i].name);
	return argv;
}

/* Not getopt, which would take a negative value for an option. */
static void run(const struct command *command, char **argv)
{
	struct arguments args = { .words = argv };
	bool only_words = false;
	int words = 0;

	for (; *argv; argv++) {
		if (only_words || strncmp(*argv, "--", 2))
			args.words[words++] = *argv;
		else if (!strcmp(*argv, "--"))
			only_words = true;
		else
			argv = take_option(command, argv, &args);
	}
	args.words[words] = NULL;
	if (words < command->least || words > command->most)
		die("wrong number of arguments; usage: snapmodctl %s%s", command->name,
		    command->usage);
	command->run(&args);
}

int main(int argc, char **argv)
{
	const struct command *command = commands;

	if (argc < 2)
		die("no command: 'snapmodctl --help' lists them");
	if (!strcmp(argv[1], "--help") || !strcmp(argv[1], "-h")) {
		for (; command->name; command++)
			printf("snapmodctl %s%s\n", command->name, command->usage);
	} else {
		while (command->name && strcmp(command->name, argv[1]))
			command++;
		if (!command->name)
			die("unknown command %s: 'snapmodctl --help' lists them", quoted(argv[1]));
		run(command, argv + 2);
	}
	if (fflush(stdout) || ferror(stdout))
		die("cannot write the output: %s", strerror(errno));
	return 0;
}
