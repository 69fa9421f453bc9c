// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmodctl's command line. */
#include <errno.h>
#include <limits.h>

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
	[MAX_SERIES] = { "--max-series", true },
	[ALL] = { "--all", false },
	[KEYS] = { "--keys", true },
	[EXPONENTIAL] = { "--exponential", true },
	[DECIMALS] = { "--decimals", true },
	[SERIES] = { "--series", true },
	[UNIT] = { "--unit", true },
	[DESCRIPTION] = { "--description", true },
	[OPENMETRICS] = { "--openmetrics", false },
	[METRICS] = { "--metrics", false },
	[SERVICE] = { "--service", true },
	[ROSTER] = { "--roster", false },
	[ACTIVE_SET] = { "--active-set", false },
	[PERCPU] = { "--percpu", false },
	[CONTEXTS] = { "--contexts", true },
	[REMOVABLE] = { "--removable", false },
	[OVERFLOW] = { "--overflow", true },
};

#define BY_KEYS "On a metric, INDEX may be KEY=VALUE,... for a series, even a new one."

/* A command takes the options that its usage names. */
static const struct command {
	const char *name;
	const char *usage;
	int least, most;	/* words */
	void (*run)(struct arguments *args);
	const char *purpose, *example;
} commands[] = {
	{ "create", " NAME COMPONENTS [--words N | --fields a,b,c | --bounds 1,10,100]\n"
		    "\t[--counter] [--unsigned] [--labels a,b,c] [--mode OCTAL]\n"
		    "\t[--max-scan N] [--max-scanners N] [--max-rows N]\n"
		    "\t[--algorithm A] [--processes N] [--function sum|min|max]\n"
		    "\t[--percpu] [--contexts N] [--roster | --active-set]",
	  2, 2, command_create,
	  "Make registers; or records, counters or histograms, as the options say. For a roster\n"
	  "or an active set, COMPONENTS is how many members it has room for.",
	  "net 2 --counter --fields packets,bytes --labels eth0,eth1 --algorithm epochs" },
	{ "declare", " [SERVICE.]NAME counter|gauge|histogram [--keys a,b] [--series N]\n"
		     "\t[--bounds 0.1,1,10 | --exponential START,FACTOR,COUNT] [--decimals N]\n"
		     "\t[--removable] [--overflow VALUE] [--percpu] [--contexts N]\n"
		     "\t[--description TEXT] [--unit U] [--fields a,b,c] [--mode OCTAL]",
	  2, 2, command_declare,
	  "Make a metric, or check that the one of this name is the same. Other commands then\n"
	  "take KEY=VALUE,... for an index, with any comma in a value written twice.",
	  "room_celsius gauge --keys room --decimals 1\n"
	  "\tsnapmodctl set room_celsius room=attic 13.6\n"
	  "\tsnapmodctl export" },
	{ "set", " NAME INDEX VALUE[,VALUE...]", 3, INT_MAX, command_set,
	  "Set a register, or all the words of a record.\n" BY_KEYS, "prices 7 4200" },
	{ "add", " NAME INDEX DELTA[,DELTA...] | FIELD=DELTA[,...]", 3, INT_MAX, command_add,
	  "Add to a register, or to the words of a counter in one step.\n" BY_KEYS,
	  "net 0 1,1500" },
	{ "batch", " NAME INDEX[.FIELD]=VALUE | INDEX[.FIELD]+=DELTA | INDEX[.FIELD]-=DELTA ...", 2,
	  INT_MAX, command_batch,
	  "Change words of any components in one step. The object must have been created\n"
	  "with --algorithm epochs, or declared as a counter.",
	  "net 0.bytes-=500 1.bytes+=500" },
	{ "observe", " NAME INDEX VALUE", 3, 3, command_observe,
	  "Add a value to a histogram.\n" BY_KEYS, "latency 0 250" },
	{ "label", " NAME INDEX TEXT", 3, 3, command_label,
	  "Set a component's label, or with empty text remove it.", "net 1 wlan0" },
	{ "scan", " NAME [0,5,8-11] [--unsigned] [--json]", 1, INT_MAX, command_scan,
	  "Print those components, or all, as they stood at one instant.", "prices 0,5-7" },
	{ "reduce", " NAME sum|min|max [0,5,8-11]", 2, INT_MAX, command_reduce,
	  "Print the sum, minimum or maximum of each word, from one snapshot. On a roster, that\n"
	  "is of the seats that are not idle.", "net sum" },
	{ "members", " NAME [--json]", 1, 1, command_members,
	  "Print each seat of a roster that is held, with its value, its pid and its command; or\n"
	  "each member of an active set.",
	  "readers --json\n"
	  "\tsnapmodctl create new 8 --roster && snapmodctl members new && snapmodctl rm new" },
	{ "quantile", " NAME Q[,Q...] [0,5,8-11]", 2, INT_MAX, command_quantile,
	  "Estimate quantiles of those histograms together, or of all, from one snapshot.",
	  "latency 0.5,0.99" },
	{ "watch", " NAME [0,5,8-11] [--interval SECONDS] [--count N]", 1, INT_MAX, command_watch,
	  "Show a live table with rates, and bars for a histogram.", "net --interval 0.5" },
	{ "export", " [NAME...] [--metrics] [--service S] [--output FILE] [--max-series N]\n"
		    "\t[--openmetrics]",
	  0, INT_MAX, command_export,
	  "Write those objects, or all, as Prometheus text or as OpenMetrics. With --metrics,\n"
	  "take only those that were declared as metrics. With --service, take only that\n"
	  "service's metrics, and give them no label for it.",
	  "--metrics --max-series 10000 --output snapmod.prom" },
	{ "list", " [--json]", 0, 0, command_list, "Print the objects' names.", "--json" },
	{ "info", " NAME [--json]", 1, 1, command_info,
	  "Print an object's shape, owner, memory and counts of help.", "net" },
	{ "algorithms", " [--all]", 0, 0, command_algorithms,
	  "Print the loaded algorithms and what each supports; with --all, epochs too.",
	  "--all | grep wraps" },
	{ "rm", " NAME", 1, 1, command_rm,
	  "Remove a name. Programs that have the object open keep it.", "net" },
	{ "rm-series", " NAME KEY=VALUE[,KEY=VALUE...]", 2, 2, command_rm_series,
	  "Remove a series from a metric that was declared with --removable.",
	  "logins tenant=acme\n"
	  "\tsnapmodctl declare m counter --keys k --removable && snapmodctl add m k=a 1 && snapmodctl rm-series m k=a && snapmodctl rm m"
	},
	{}
};

static bool takes(const struct command *command, const char *option)
{
	for (const char *found = command->usage; (found = strstr(found, option)); found++)
		if (strchr(" ]", found[strlen(option)]))
			return true;
	return false;
}

/* The option of @command that @word names, with or without a value; or else OPTIONS. */
static enum option find_option(const struct command *command, const char *word)
{
	size_t length = strcspn(word, "=");

	for (enum option i = 0; i < OPTIONS; i++)
		if (!strncmp(word, options[i].name, length) && !options[i].name[length])
			return takes(command, options[i].name) ? i : OPTIONS;
	return OPTIONS;
}

/* Its value comes after = or as the next argument. Returns the last argument that it used. */
static char **take_option(const struct command *command, char **argv, struct arguments *args)
{
	char *equals = strchr(*argv, '='), *value = equals ? equals + 1 : NULL;
	enum option i = find_option(command, *argv);

	if (i == OPTIONS)
		die("unknown option %s; usage: snapmodctl %s%s", quoted(*argv), command->name,
		    command->usage);
	if (args->options[i])
		die("%s is given twice", options[i].name);
	if (value && !options[i].takes_value)
		die("%s takes no value", options[i].name);
	if (options[i].takes_value && !value) {
		value = *++argv;
		if (!value)
			die("%s needs a value after it", options[i].name);
		/* That is what an empty shell variable leaves. */
		if (find_option(command, value) != OPTIONS || !strcmp(value, "--help") ||
		    !strcmp(value, "--"))
			die("%s needs a value, and %s is an option: if it is the value, write %s",
			    options[i].name, quoted(value), "an = between them");
	}
	args->options[i] = value ?: *argv;
	return argv;
}

static void explain(const struct command *command)
{
	printf("snapmodctl %s%s\n\n%s For example:\n\n\tsnapmodctl %s %s\n", command->name,
	       command->usage, command->purpose, command->name, command->example);
}

static bool asks_for_help(const char *word)
{
	return !strcmp(word, "--help") || !strcmp(word, "-h");
}

/* Not getopt, which would take a negative value for an option. */
static void run(const struct command *command, char **argv)
{
	struct arguments args = { .words = argv };
	bool only_words = false;
	int words = 0;

	for (; *argv; argv++) {
		if (!only_words && asks_for_help(*argv))
			return explain(command);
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

static const struct command *find_command(const char *name)
{
	for (const struct command *command = commands; command->name; command++)
		if (!strcmp(command->name, name))
			return command;
	die("unknown command %s: 'snapmodctl --help' lists them", quoted(name));
}

static void list_commands(void)
{
	for (const struct command *command = commands; command->name; command++)
		printf("snapmodctl %s%s\n", command->name, command->usage);
	puts("\n'snapmodctl COMMAND --help' says more, with an example.");
}

int main(int argc, char **argv)
{
	if (argc < 2)
		die("no command: 'snapmodctl --help' lists them");
	if (!strcmp(argv[1], "--version"))
		puts("snapmodctl " VERSION);
	else if (!asks_for_help(argv[1]) && strcmp(argv[1], "help"))
		run(find_command(argv[1]), argv + 2);
	else if (argv[2])
		explain(find_command(argv[2]));
	else
		list_commands();
	if (fflush(stdout) || ferror(stdout))
		die("cannot write the output: %s", strerror(errno));
	return 0;
}
