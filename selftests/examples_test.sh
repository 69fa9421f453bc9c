#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The examples in the manual, and those in snapmodctl's help.
#
# A sample in a page starts at a line with the prompt '$ ', and ends at a blank line. This runs
# its commands, which must print the rest of it.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

# samples PAGE: its samples, with no margin, and with each command on one line.
samples()
{
	awk '!margin && /^ +\$ / { margin = index($0, "$") }
	     !NF { margin = 0 }
	     !margin { next }
	     { line = substr($0, margin); goes_on = sub(/\\$/, "", line) }
	     { printf "%s%s", line, goes_on ? "" : "\n" }' "$here/pages/$1"
}

# The commands run as root already.
sudo()
{
	"$@"
}

# Run the commands of the samples on stdin, and print the samples as they turn out.
replay()
{
	sed -n 's/^\$ //p' | while read -r command; do
		printf '$ %s\n' "$command"
		eval "$command" </dev/null 2>&1 || echo "exit status $?"
	done
}

# How far off the tutorial's first two trials are depends on the schedule.
mask()
{
	sed -e '/^two adds, two reads:/s/ [0-9][0-9]*$/ N/' -e '/^two adds, one scan:/s/ [01]$/ N/'
}

# samples_hold PAGE: prints what differs. The objects that the page made are then removed.
samples_hold()
{
	samples "$1" | mask >written
	replay <written | mask >printed
	snapmodctl list | grep -v '^kernel\.' | xargs -rn1 snapmodctl rm
	[ -s written ] && diff -u written printed
}

expect '4200 1' first
expect 1700000037.000000005 clock
expect '' sh -c 'portfolio >/dev/null'
expect '' sh -c 'transfer >/dev/null'
expect 'overtaken by the collector: 0,versions held back by the dead: 0' sh -c 'horizon | tail -n 2'

part 'plain names and modules' can_disrupt snapmod_classic queues net_stats pool || finish
work=$(mktemp -d)
cd "$work" || exit
ln -s "$(command -v tutorial)" "$(command -v request)" .
for module in queues net_stats; do
	ln -s "$(modctl find $module)" $module.ko
done

for page in tutorial snapmodctl metrics kernel; do
	expect '' samples_hold $page.rst
done

# The last page has loaded queues.ko and net_stats.ko.
expect '0 0,1 0,2 0,3 17' snapmodctl scan kernel.queues
expect 1 logged 'queues: 0 0 0 17'
# What the driver peeks at is what users scan.
expect "0 $(cd /sys/class/net/sink0/statistics && cat tx_packets tx_bytes | xargs) device=sink0" \
	snapmodctl scan kernel.sink_transmit
modctl load snapmod_classic
expect '' modctl load pool
expect '0 1,1 8' snapmodctl scan kernel.pool
expect '' rmmod queues net_stats pool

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
rm -r "$work"
finish
