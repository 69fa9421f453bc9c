#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# The example has data for short processes, and for a reader who cannot change it.

# shellcheck source=selftests/bpf.sh
. "$(dirname "$0")/bpf.sh"

tool=$programs/runq_latency

# measure KEY
measure()
{
	# A redirection empties it only in the child, when grep may have seen the last run's line.
	: >shown
	"$tool" "$1" >shown &
	tool_pid=$!
	until grep -q Measuring shown; do
		kill -0 $tool_pid || return
		sleep 0.1
	done
}

stop()
{
	kill "$tool_pid"
	wait
}

# waits KEY VALUE: the count of that series, as an unprivileged reader gets it.
waits()
{
	as_user member snapmodctl export 2>/dev/null |
		awk -v series="runq_$1_seconds_count{$1=\"$2\"}" '$1 == series { print $2 }'
}

has_waited()
{
	[ "$(waits "$@")" -gt 0 ]
}

# Of the processes in the file 'started', how many have a line in what the tool has shown.
shown_count()
{
	awk '$2 > 0 { print $1 }' shown | sort -u | grep -cFxf started
}

all_are_removed()
{
	! snapmodctl scan runq_pid_seconds | sed 's/.*pid=//' | grep -qFxf started
}

work=$(mktemp -d)
cd "$work" || exit
# The tool patches the scheduler, so the other CPUs are kept quiet while it does.
cpus=$(taskset -p $$ | sed 's/.* //')
taskset -p 1 $$ >/dev/null
refuse "modprobe snapmod_bpf" "$tool" pid
insmod "$module"
refuse "usage" "$tool" nosuch

measure pid
taskset -p "$cpus" $$ >/dev/null
for _ in $(seq 300); do
	true &
	echo $! >>started
	wait $!
done
until all_are_removed; do
	sleep 0.5
done
expect '' has_waited pid $$
taskset -p 1 $$ >/dev/null
sleep 1
stop
echo "# $(shown_count) of 300 short processes had data"
expect '' test "$(shown_count)" -ge 297
refuse 'its mode forbids this' as_user member snapmodctl observe runq_pid_seconds pid=1 1

# A process that sleeps waits for a CPU when it wakes, under its own name.
measure command
sleep 0.1
stop
expect '' has_waited command sleep

expect '' snapmodctl rm runq_pid_seconds
expect '' snapmodctl rm runq_command_seconds
cd / && rm -r "$work"
wait_for_programs
finish
