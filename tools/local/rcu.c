// SPDX-License-Identifier: GPL-2.0 OR MIT
/*
 * Just enough RCU: a callback runs at the first moment when no reader is left.
 * liburcu would need each thread to register, or a thread of its own.
 *
 *	readers		0   1   2               1   0
 *			        ^ call_rcu()        ^ the last reader runs the callback
 */
#include <snapmod/host.h>

static long readers;
static per_thread long own_readers;
static struct rcu_head *waiting;

static void enqueue(struct rcu_head *head)
{
	head->next = __atomic_load_n(&waiting, __ATOMIC_RELAXED);
	while (!__atomic_compare_exchange_n(&waiting, &head->next, head, true, __ATOMIC_SEQ_CST,
					    __ATOMIC_RELAXED))
		;
}

static bool is_quiet(void)
{
	return !__atomic_load_n(&readers, __ATOMIC_SEQ_CST);
}

static void run_callbacks(void)
{
	while (__atomic_load_n(&waiting, __ATOMIC_SEQ_CST) && is_quiet()) {
		struct rcu_head *head = __atomic_exchange_n(&waiting, NULL, __ATOMIC_SEQ_CST);
		/* Only a look after taking them shows that no reader can have one. */
		bool quiet = is_quiet();

		for (struct rcu_head *next; head; head = next) {
			next = head->next;
			if (quiet)
				head->function(head);
			else
				enqueue(head);
		}
	}
}

void rcu_read_lock(void)
{
	own_readers++;
	/* Fully ordered. Pairs with the barrier in call_rcu(). */
	port_ordered(__sync_fetch_and_add(&readers, 1));
}

void rcu_read_unlock(void)
{
	/* Pairs with the load in is_quiet(): our reads are over before a callback runs. */
	__sync_fetch_and_sub(&readers, 1);
	own_readers--;
	run_callbacks();
}

void call_rcu(struct rcu_head *head, void (*function)(struct rcu_head *head))
{
	/* Pairs with rcu_read_lock(): we count a reader, or it finds the pointer gone. */
	smp_mb();
	head->function = function;
	enqueue(head);
	run_callbacks();
}

/* For when every other thread has vanished. */
void local_rcu_forget_readers(void)
{
	readers = own_readers;
}
