#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Run a KUnit suite. This is installed once for each, under the name of its module.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

module=${0##*/}
needs can_disrupt snapmod_classic "$module"
[ -d /sys/kernel/debug/kunit ] || modprobe -q kunit
[ -d /sys/kernel/debug/kunit ] ||
	skip_all "needs CONFIG_KUNIT_DEBUGFS, and debugfs mounted on /sys/kernel/debug"

modctl load snapmod_classic && modctl load "$module" || exit "$KSFT_FAIL"
results=$(cat "/sys/kernel/debug/kunit/${module%_kunit}/results")
rmmod "$module" snapmod_classic || exit "$KSFT_FAIL"
[ "$results" ] || skip_all "KUnit ran nothing: boot with kunit.enable=1"
printf '%s\n' "$results"
printf '%s\n' "$results" | grep -q '^ok '
