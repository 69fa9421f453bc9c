// SPDX-License-Identifier: GPL-2.0 OR MIT
#include "lane.h"

DEFINE_PER_CPU(u32, snapmod_depth);
