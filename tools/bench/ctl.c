// SPDX-License-Identifier: GPL-2.0 OR MIT
/* snapmodctl's own export, in this process, since the native build's objects are only here. */
#include <tools/snapmodctl/snapmodctl.h>

#include "ctl.h"

void run_export(char *name)
{
	command_export(&(struct arguments){ .words = (char *[]){ name, NULL } });
}
