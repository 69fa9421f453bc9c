// SPDX-License-Identifier: GPL-2.0 OR MIT
/* Built without sanitizers, which would take each switch for an exception. */
#include <sanitizer/asan_interface.h>
#include <string.h>
#include <ucontext.h>

#include "fiber.h"
#include "scheduler.h"

#pragma weak __asan_unpoison_memory_region

static struct fiber {
	void *resume[5], *beginning[5];	/* for __builtin_setjmp() */
	void (*start)(void);
	char *lowest;			/* where its stack ended when it last left */
	char stack[1 << 17];
} fibers[MAX_PROCESSES + 1], *being_made;

static __attribute__((__noinline__)) void jump(struct fiber *to)
{
	__builtin_longjmp(to->resume, 1);
}

void fiber_switch(int from, int to)
{
	fibers[from].lowest = __builtin_frame_address(0);
	if (!__builtin_setjmp(fibers[from].resume))
		jump(&fibers[to]);
}

static void begin(void)
{
	struct fiber * volatile self = being_made;

	if (!__builtin_setjmp(self->beginning))
		jump(&fibers[MAX_PROCESSES]);
	self->start();
}

/* Only getting onto the stack needs ucontext, which is slow. */
static void make(struct fiber *fiber)
{
	static ucontext_t context;

	being_made = fiber;
	getcontext(&context);
	context.uc_stack = (stack_t){ .ss_sp = fiber->stack, .ss_size = sizeof(fiber->stack) };
	makecontext(&context, begin, 0);
	if (!__builtin_setjmp(fibers[MAX_PROCESSES].resume))
		setcontext(&context);
}

void fiber_restart(int number, void (*start)(void))
{
	struct fiber *fiber = &fibers[number];

	if (!fiber->start)
		make(fiber);
	/* Frames that never returned have left their red zones behind. */
	if (fiber->lowest && __asan_unpoison_memory_region)
		__asan_unpoison_memory_region(fiber->lowest,
					      fiber->stack + sizeof(fiber->stack) - fiber->lowest);
	fiber->start = start;
	memcpy(fiber->resume, fiber->beginning, sizeof(fiber->resume));
}
