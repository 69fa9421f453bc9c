// SPDX-License-Identifier: GPL-2.0 OR MIT
/* The tracepoints, beside a scanner that always asks for help and a writer that gives it. */
#include "tracing.h"

#define SCANNED 2048

FIXTURE(tracing) {};
FIXTURE_TEARDOWN(tracing) {}

FIXTURE_SETUP(tracing)
{
	if (!can_trace())
		SKIP(return, "%s", lack);
}

TEST_F_TIMEOUT(tracing, says_who_helped, PATIENCE)
{
	const char *help = "snapmod_help: name=traced rounds=1 helps=1 late_helps=0 gave_up=0";
	struct snapmod *object = must(registers("traced", SCANNED, 0600));
	pid_t scanner, writer;

	set_tracing(true);
	scanner = spawn_asker(object, SCANNED, 0);
	writer = spawn_setter(object, 0);
	EXPECT_TRUE(eventually(is_traced(help)));
	EXPECT_TRUE(eventually(is_traced("snapmod_slow_scan: name=traced")));
	EXPECT_TRUE(end_child(scanner) && end_child(writer));
	set_tracing(false);
	EXPECT_EQ(0, snapmod_remove("traced"));
}

int main(int argc, char **argv)
{
	return run_if_loaded(argc, argv);
}
