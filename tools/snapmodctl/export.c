// SPDX-License-Identifier: GPL-2.0 OR MIT
/* export. The library makes the text, and this puts its warnings in the command's terms. */
#include "snapmodctl.h"

static struct snapmod_export_options options;
static bool lacks_some;

static void warn(void *state, const char *name, int err, const char *message)
{
	lacks_some |= err;
	if (err == -E2BIG)
		complain("%.*s, and --max-series is %u", (int)strcspn(message, ","), message,
			 options.max_series);
	else if (err == -EOPNOTSUPP && !(options.flags & SNAPMOD_EXPORT_PLAIN))
		complain("%s: drop it, or --metrics", message);
	else if (!err || err == -EDOM || err == -EEXIST || err == -EMSGSIZE || err == -ENODATA)
		complain("%s", message);
	else if (!*name && (err == -ENOMEM || err == -EINVAL))
		complain("%s", message);
	else
		complain_of(err, *name ? name : SNAPMOD_DEVICE);
}

void command_export(struct arguments *args)
{
	const char *output = args->options[OUTPUT], *most = args->options[MAX_SERIES];
	char *text;

	options.warn = warn;
	options.service = args->options[SERVICE];
	if (args->words[0])
		options.names = (const char * const *)args->words;
	if (most)
		options.max_series = parse_number("--max-series", most, 1, UINT32_MAX);
	if (args->options[OPENMETRICS])
		options.flags |= SNAPMOD_EXPORT_OPENMETRICS;
	if (!args->options[METRICS])
		options.flags |= SNAPMOD_EXPORT_PLAIN;
	text = snapmod_export(&options, sizeof(options));
	if (!text)
		exit(EXIT_FAILURE);

	if (output && strcmp(output, "-"))
		replace_file(output, text);
	else
		fputs(text, stdout);
	free(text);
	if (lacks_some)
		die("the export lacks the objects above");
}
