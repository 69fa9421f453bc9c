// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Processes update prices while a reader values a portfolio.
 *
 * Each exchange raises its stocks by one cent, first to last, over and over. So
 * at any instant its prices never rise along the list, and the first is at most
 * a cent above the last. A view that breaks this rule never existed.
 */
#include <err.h>
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include <snapmod.h>

#define EXCHANGES	2
#define STOCKS		32	/* on each exchange */
#define ALL		(EXCHANGES * STOCKS)
#define SECONDS		2

static struct snapmod *prices;
static uint64_t *plain_prices;	/* the same, in ordinary shared memory */

static void run_exchange(int exchange)
{
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (uint64_t price = 1;; price++) {
		for (int stock = exchange * STOCKS; stock < (exchange + 1) * STOCKS; stock++) {
			__atomic_store_n(&plain_prices[stock], price, __ATOMIC_RELEASE);
			if (snapmod_set(prices, stock, price))
				errx(1, "cannot set a price");
		}
	}
}

static void read_plain(uint64_t *view)
{
	for (int stock = 0; stock < ALL; stock++)
		view[stock] = __atomic_load_n(&plain_prices[stock], __ATOMIC_ACQUIRE);
}

static void read_snapshot(uint64_t *view)
{
	if (snapmod_scan_range(prices, 0, ALL, view))
		errx(1, "cannot scan the prices");
}

static bool existed(const uint64_t *view)
{
	for (int stock = 0; stock < ALL; stock++) {
		uint64_t first = view[stock - stock % STOCKS];

		if (stock % STOCKS && (view[stock] > view[stock - 1] || first - view[stock] > 1))
			return false;
	}
	return true;
}

/* Returns how many of the views never existed. */
static long value_portfolio(const char *how, void (*read_prices)(uint64_t *view))
{
	time_t end = time(NULL) + SECONDS;
	uint64_t view[ALL], cents = 0;
	long views = 0, torn = 0;

	do {
		read_prices(view);
		torn += !existed(view);
	} while (++views % 256 || time(NULL) < end);

	for (int stock = 0; stock < ALL; stock++)
		cents += view[stock];
	printf("%-30s %9ld %14ld %12" PRIu64 "\n", how, views, torn, cents / 100);
	return torn;
}

int main(void)
{
	struct snapmod_config config = { .components = ALL };
	pid_t exchanges[EXCHANGES];
	struct snapmod_info info;
	long torn;

	prices = snapmod_create(NULL, &config, 0);
	if (!prices)
		err(1, "cannot create an object (is snapmod.ko loaded?)");
	plain_prices = (uint64_t *)mmap(NULL, ALL * sizeof(*plain_prices), PROT_READ | PROT_WRITE,
					MAP_SHARED | MAP_ANONYMOUS, -1, 0);
	if (plain_prices == MAP_FAILED)
		err(1, "mmap");
	for (int i = 0; i < EXCHANGES; i++) {
		exchanges[i] = fork();
		if (exchanges[i] < 0)
			err(1, "fork");
		if (!exchanges[i])
			run_exchange(i);
	}

	printf("%d processes update %d prices, and a reader values one share of each.\n\n",
	       EXCHANGES, ALL);
	printf("%-30s %9s %14s %12s\n", "reading with", "views", "never existed", "last value $");
	value_portfolio("plain loads", read_plain);
	torn = value_portfolio("snapmod", read_snapshot);

	/* Stopped inside a seqlock, this writer would hang the reader. */
	kill(exchanges[0], SIGSTOP);
	waitpid(exchanges[0], NULL, WUNTRACED);
	torn += value_portfolio("snapmod, one writer stopped", read_snapshot);

	for (int i = 0; i < EXCHANGES; i++) {
		kill(exchanges[i], SIGKILL);
		waitpid(exchanges[i], NULL, 0);
	}
	if (!snapmod_info(prices, &info, sizeof(info)))
		printf("\nWriters helped %llu scans. The most rounds after asking: %llu.\n",
		       info.stats.helped, info.stats.max_rounds);
	snapmod_close(prices);
	return torn ? EXIT_FAILURE : EXIT_SUCCESS;
}
