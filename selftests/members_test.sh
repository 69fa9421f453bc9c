#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# snapmodctl on rosters and active sets.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

name=selftest-members
folder=$(mktemp -d)
mkfifo "$folder/ready"

# start COMMAND...: run a take_part in the background, and wait until it is ready.
start()
{
	"$@" >"$folder/ready" &
	# Read to the end, or the next start could take this writer's close for its own answer.
	cat "$folder/ready" >/dev/null
}

expect '' snapmodctl create $name 8 --roster
expect '' snapmodctl create $name-set 100 --active-set
expect 'kind: roster,components: 8,words: 0' \
	sh -c "snapmodctl info $name | grep -E '^(kind|components|words):'"
expect '' snapmodctl members $name
expect '' snapmodctl export $name
expect 0 snapmodctl reduce $name sum
refuse 'is idle' snapmodctl reduce $name min

start take_part $name 17 0 18446744073709551615
pid=$!
start take_part $name-set 3 70
joiner=$!

expect "0 17 $pid take_part,1 0 $pid take_part,2 18446744073709551615 $pid take_part" \
	snapmodctl members $name
head="{\"name\": \"$name\", \"kind\": \"roster\", \"members\": ["
expect "$head,  {\"seat\": 0, \"value\": 17, \"pid\": $pid, \"command\": \"take_part\"}," \
	sh -c "snapmodctl members $name --json | head -n 2"
expect 17 snapmodctl reduce $name min
expect 18446744073709551615 snapmodctl reduce $name max
refuse 'does not fit' snapmodctl reduce $name sum
expect 3,70 snapmodctl members $name-set
expect '  {"member": 3},,  {"member": 70},]}' sh -c "snapmodctl members $name-set --json | tail -n 3"

expect "# TYPE snapmod_seat gauge,snapmod_seat{object=\"$name\",seat=\"0\",pid=\"$pid\"} 17" \
	sh -c "snapmodctl export $name | sed -n 2,3p"
expect 3 sh -c "snapmodctl export | grep -c 'object=\"$name'"
refuse "'$name' has 3 series" snapmodctl export $name --max-series 2
refuse 'was not declared as a metric' snapmodctl export $name --metrics
snapmodctl declare snapmod_seat counter
refuse "'$name' has the name snapmod_seat" snapmodctl export snapmod_seat $name --openmetrics
snapmodctl rm snapmod_seat

if part '32-bit programs' has_32_bits; then
	expect 17 snapmodctl32 reduce $name min
	expect 3,70 snapmodctl32 members $name-set
	start take_part32 $name 5
	expect "3 5 $! take_part32" sh -c "snapmodctl32 members $name | tail -n 1"
	kill -KILL $!
fi

kill -KILL $pid $joiner
wait
expect '' snapmodctl export $name
expect '' snapmodctl members $name-set

snapmodctl create $name-plain 1
refuse 'has components, and no members' snapmodctl members $name-plain
refuse 'is a roster, and has no components' snapmodctl scan $name
refuse 'drop the list' snapmodctl reduce $name min 0
refuse 'goes only with' snapmodctl create $name-2 8 --roster --counter
refuse 'goes only with' snapmodctl create $name-2 8 --roster --active-set
refuse 'from 1 to 65536' snapmodctl create $name-2 65537 --roster
expect '' sh -c "snapmodctl rm $name && snapmodctl rm $name-set && snapmodctl rm $name-plain"
rm -r "$folder"
finish
