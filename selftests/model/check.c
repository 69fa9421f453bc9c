// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Checks a history in a file. The status is 0 if it is correct, 1 if not, and 2 for bad input. */
#include <err.h>
#include <stdlib.h>

#include "checker.h"

int main(int argc, char **argv)
{
	struct history history;
	const char *wrong;
	bool correct;
	FILE *file;
	int line;

	if (argc != 2)
		errx(2, "usage: check HISTORY-FILE");
	file = fopen(argv[1], "r");
	if (!file)
		err(2, "%s", argv[1]);
	wrong = history_read(&history, file, &line);
	fclose(file);
	if (wrong)
		errx(2, "%s:%d: %s", argv[1], line, wrong);
	correct = history_correct(&history);
	printf("%s: %d calls\n", correct ? "correct" : "NOT correct", history.count);
	free(history.operations);
	return !correct;
}
