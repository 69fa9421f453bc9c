// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmodctl's command line. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "snapmodctl.h"

static const struct command {
	const char *name;
	const char *usage;
	int least, most;	/* words */
	void (*run)(struct arguments *args);
} commands[] = {
	{ "create", " NAME COMPONENTS [--max-scan N] [--max-scanners N] [--mode OCTAL]", 2, 2,
	  command_create },
	{ "set", " NAME INDEX VALUE", 3, 3, command_set },
	{ "add", " NAME INDEX DELTA", 3, 3, command_add },
	{ "scan", " NAME [0,5,8-11] [--unsigned]", 1, 2, command_scan },
	{ "list", "", 0, 0, command_list },
	{ "info", " NAME", 1, 1, command_info },
	{ "rm", " NAME", 1, 1, command_rm },
	{}
};

/* If **@argv is @option, returns its value, given after = or as the next argument. */
static const char *option_value(char ***argv, const char *option)
{
	size_t length = strlen(option);
	const char *arg = **argv;

	if (strncmp(arg, option, length) || (arg[length] && arg[length] != '='))
		return NULL;
	if (arg[length])
		return arg + length + 1;
	if (!*++*argv)
		die("%s needs a value after it", option);
	return **argv;
}

static bool parse_create_option(char ***argv, struct arguments *args)
{
	const char *value = option_value(argv, "--max-scan");

	if (value) {
		args->config.max_scan = parse_number("--max-scan", value, 10, 1, SNAPMOD_MAX_SCAN);
		return true;
	}
	value = option_value(argv, "--max-scanners");
	if (value) {
		args->config.max_scanners = parse_number("--max-scanners", value, 10, 1,
							 SNAPMOD_MAX_SCANNERS);
		return true;
	}
	value = option_value(argv, "--mode");
	if (value)
		args->mode = parse_number("--mode", value, 8, 0, 0777);
	return value;
}

/* Not getopt, which would take a negative value for an option. */
static void run(const struct command *command, char **argv)
{
	struct arguments args = { .mode = 0600 };
	int words = 0;

	for (; *argv; argv++) {
		if (strncmp(*argv, "--", 2)) {
			if (words < command->most)
				args.words[words] = *argv;
			words++;
		} else if (command->run == command_scan && !strcmp(*argv, "--unsigned")) {
			args.is_unsigned = true;
		} else if (command->run != command_create || !parse_create_option(&argv, &args)) {
			die("unknown option %s; usage: snapmodctl %s%s", quoted(*argv),
			    command->name, command->usage);
		}
	}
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
