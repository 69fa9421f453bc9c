// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "classic.h"

const struct snapmod_algorithm * const classic_algorithms[] = {
	&afek_unbounded.algorithm,
	&afek_bounded.algorithm,
	&afek_multi_writer.algorithm,
	&attiya_registers.algorithm,
	&attiya_cas.algorithm,
	&attiya_active_set,
	&imbs_raynal.algorithm,
	&imbs_raynal_per_component.algorithm,
	&imbs_raynal_llsc.algorithm,
	&imbs_raynal_full.algorithm,
	&castaneda_solo.algorithm,
	&castaneda.algorithm,
	&castaneda_unbounded.algorithm,
	&amram.algorithm,
	NULL
};
