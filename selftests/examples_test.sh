#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The examples in the manual, and those in snapmodctl's help.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

expect '4200 1' first
expect 1700000037.000000005 clock
expect '' sh -c 'portfolio >/dev/null'
expect '' sh -c 'transfer >/dev/null'

# The rest takes plain names and loads modules, so it is for the test guest.
command -v load-snapmod >/dev/null || finish
cd /tmp || exit

# How far off the first two trials are depends on the schedule.
expect 'one batch, one scan: the total was off by up to 0,2 requests, median about 0.55 s' \
	sh -c 'tutorial | tail -n 2'
expect 'bucket 0,bucket 2,bucket 2,sum 0.75,count 2' sh -c \
	"snapmodctl export tutorial_seconds | sed -n 's/^tutorial_seconds_\(.*\){.*}/\1/p'"
expect '' snapmodctl rm tutorial_seconds

expect '' insmod "$SNAPMOD_MODULES/queues.ko"
expect '0 0,1 0,2 0,3 17' snapmodctl scan kernel.queues
expect 1 sh -c "dmesg | grep -c 'queues: 0 0 0 17'"
insmod "$SNAPMOD_MODULES/snapmod_classic.ko"
expect '' insmod "$SNAPMOD_MODULES/pool.ko"
expect '0 1,1 8' snapmodctl scan kernel.pool
expect '' rmmod queues pool

snapmodctl create prices 1000
snapmodctl create latency 1 --bounds 100,1000,10000 --mode 644
for command in $(snapmodctl --help | awk '/^snapmodctl / { print $2 }'); do
	example=$(snapmodctl "$command" --help | tail -n 1)
	[ "$command" != watch ] || example="$example --count 1"
	if [ "$command" = rm ]; then
		expect '' request
		expect '2 3000' snapmodctl reduce net sum
	fi
	expect '' sh -c "$example >/dev/null"
done
expect '0 2 500 0 2 0 0' snapmodctl scan latency
expect '' sh -c 'snapmodctl rm prices && snapmodctl rm latency && rm snapmod.prom'
finish
