// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "refusal.h"

int snapmod_refuse(char *why, int err, const char *format, ...)
{
	va_list args;

	if (!why)
		return err;
	va_start(args, format);
	vsnprintf(why, SNAPMOD_WHY_SIZE, format, args);
	va_end(args);
	/* It quotes the caller's text, and is meant for logs and terminals. */
	for (; *why; why++)
		if (*why < ' ' || *why > '~')
			*why = '?';
	return err;
}

/* Give a sentence to an error that comes from code which writes none. */
int snapmod_explain(char *why, int err)
{
	if (err == -ENOMEM)
		return snapmod_refuse(why, err, "no memory is left in %s",
				      "the machine, the cgroup or the module's max_memory");
	if (err == -EDQUOT)
		return snapmod_refuse(why, err, "a user can have at most %u names",
				      SNAPMOD_MAX_NAMES);
	return err;
}

/* Pass a result on, and if it is an error, its sentence too. */
int snapmod_why_to_user(u64 address, char *why, int err)
{
	if (err >= 0 || !address)
		return err;
	snapmod_explain(why, err);
	return copy_to_user(u64_to_user_ptr(address), why, strlen(why) + 1) ? -EFAULT : err;
}
