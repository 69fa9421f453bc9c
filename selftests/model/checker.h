/* SPDX-License-Identifier: GPL-2.0 OR MIT */
/* Judges a history by the specification alone. */
#ifndef VERIFY_CHECKER_H
#define VERIFY_CHECKER_H

#include "history.h"

/* Whether it is linearizable or, for an active set, each get has the right members. */
bool history_correct(const struct history *history);
/* Whether it is linearizable with @first before @second. */
bool history_allows(const struct history *history, const struct operation *first,
		    const struct operation *second);

#endif
