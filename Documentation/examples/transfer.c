// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Processes move money between accounts while an auditor adds them up.
 *
 * Every account starts at zero, and a transfer takes from one what it gives to
 * another. So any total but zero comes from a transfer that was seen half done.
 */
#include <err.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <snapmod.h>

#define ACCOUNTS	100
#define TELLERS		2
#define SECONDS		2

static struct snapmod *accounts;

static int in_two_steps(uint32_t from, uint32_t to, int64_t amount)
{
	return snapmod_add(accounts, from, -amount, NULL) ||
	       snapmod_add(accounts, to, amount, NULL);
}

static int in_one_batch(uint32_t from, uint32_t to, int64_t amount)
{
	struct snapmod_change changes[] = {
		{ .index = from, .op = SNAPMOD_CHANGE_ADD, .value = (uint64_t)-amount },
		{ .index = to, .op = SNAPMOD_CHANGE_ADD, .value = (uint64_t)amount },
	};

	return snapmod_batch(accounts, changes, 2);
}

static pid_t hire_teller(int (*transfer)(uint32_t from, uint32_t to, int64_t amount))
{
	pid_t teller = fork();

	if (teller < 0)
		err(1, "fork");
	if (teller)
		return teller;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	srandom(getpid());
	while (!transfer(random() % ACCOUNTS, random() % ACCOUNTS, 1 + random() % 100))
		;
	errx(1, "a transfer failed");
}

static void fire_teller(pid_t teller)
{
	kill(teller, SIGKILL);
	waitpid(teller, NULL, 0);
}

/* Returns how many of the totals were wrong. */
static long audit(const char *how, int (*transfer)(uint32_t from, uint32_t to, int64_t amount),
		  bool with_kills)
{
	struct snapmod_config config = {
		.kind = SNAPMOD_KIND_COUNTER,
		.components = ACCOUNTS,
		.algorithm = SNAPMOD_EPOCHS,
	};
	time_t end = time(NULL) + SECONDS;
	long audits = 0, wrong = 0;
	pid_t tellers[TELLERS];
	uint64_t total;

	accounts = snapmod_create(NULL, &config, 0);
	if (!accounts)
		err(1, "cannot create an object (is snapmod.ko loaded?)");
	for (int i = 0; i < TELLERS; i++)
		tellers[i] = hire_teller(transfer);
	do {
		if (snapmod_reduce_range(accounts, 0, ACCOUNTS, SNAPMOD_FN_SUM, &total, 1))
			errx(1, "cannot add up the accounts");
		wrong += total != 0;
		if (++audits % 1000 == 0 && with_kills) {
			fire_teller(tellers[0]);
			tellers[0] = hire_teller(transfer);
		}
	} while (time(NULL) < end);

	for (int i = 0; i < TELLERS; i++)
		fire_teller(tellers[i]);
	snapmod_close(accounts);
	printf("%-30s %9ld %14ld\n", how, audits, wrong);
	fflush(stdout);
	return wrong;
}

int main(void)
{
	long wrong;

	printf("%d processes move money between %d accounts, and an auditor adds them up.\n\n",
	       TELLERS, ACCOUNTS);
	printf("%-30s %9s %14s\n", "moving it in", "audits", "wrong totals");
	fflush(stdout);
	audit("two steps", in_two_steps, false);
	wrong = audit("one batch", in_one_batch, false);
	wrong += audit("one batch, writers killed", in_one_batch, true);
	return wrong ? EXIT_FAILURE : EXIT_SUCCESS;
}
