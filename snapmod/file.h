/* SPDX-License-Identifier: GPL-2.0 OR MIT */
#ifndef SNAPMOD_FILE_H
#define SNAPMOD_FILE_H

#include "core/ioctl.h"

int snapmod_file_install(const struct snapmod_opening *opening);

#endif
