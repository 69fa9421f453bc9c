#!/bin/sh
# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Metrics through snapmodctl: declaring, keys, decimals, and who gets a name in the export.

# shellcheck source=selftests/expect.sh
. "$(dirname "$0")/expect.sh"

# samples NAME...: the export's lines with values, with ; for each comma.
samples()
{
	snapmodctl export "$@" | grep -v '^#' | tr , ';'
}

# said ARGUMENT...: what snapmodctl prints, with its warnings.
said() { snapmodctl "$@" 2>&1; }

m=selftest_metric
remove_all()
{
	snapmodctl list | grep "^$m" | xargs -rn1 snapmodctl rm
}

expect '' snapmodctl declare $m histogram --keys method,status --bounds 0.005,0.25,1
expect '' snapmodctl declare $m histogram --keys 'method, status' --bounds '[5e-3, .25, 1.0, +Inf]'
expect '' snapmodctl export $m
refuse 'has no series yet' snapmodctl observe $m 0 1
expect '' snapmodctl observe $m status=200,method=GET 0.275
expect '' snapmodctl observe $m 'method=a,,b=\,status=' 2.75e-1
expect '0 1 0.275 0 0 1 0 method=GET,status=200' snapmodctl scan $m method=GET,status=200
expect '1 1 0.275 0 0 1 0 method=a,,b=\\,status=' snapmodctl scan $m 1
expect "${m}_sum{method=\"a;b=\\\\\";status=\"\"} 0.275" eval "samples $m | grep 'sum.*a;b'"
expect "${m}_bucket{method=\"GET\";status=\"200\";le=\"0.25\"} 0" eval "samples $m | sed -n 2p"
expect '2 0.55 0 0 2 0' snapmodctl reduce $m sum
expect '0.625 0.9925' snapmodctl quantile $m 0.5,0.99
expect 0.625 snapmodctl quantile $m 0.5 method=GET,status=200
expect 1 sh -c "snapmodctl watch $m --count 1 | grep -c 'GET,status=200 .* mean 0.275  p50 0.625'"
refuse "bad quantile '99'" snapmodctl quantile $m 99
refuse 'give the quantiles as one argument' snapmodctl quantile $m 0.5 0.99

refuse "the key 'status' is missing" snapmodctl observe $m method=GET 1
refuse "the key 'method' is repeated" snapmodctl observe $m method=GET,method=PUT 1
refuse "unknown key 'code': the keys are method,status" snapmodctl observe $m code=1 1
refuse 'write a comma in a value twice' snapmodctl observe $m method=a,b,status=1 1
refuse 'needs --decimals 7, and the metric has 6' snapmodctl observe $m method=A,status=1 1e-7
refuse 'from -9223372036854.775808 to 9223372036854.775807' \
	snapmodctl observe $m method=A,status=1 1e13
refuse 'more than 18 decimals, which no metric can have: round it to 6' \
	snapmodctl observe $m method=A,status=1 1e-19
refuse "'NaN' is not a number" snapmodctl observe $m method=A,status=1 NaN
refuse 'no such series' snapmodctl scan $m method=A,status=1
refuse 'give those from 0 to 1' snapmodctl scan $m 2
refuse 'is a histogram, and takes no set' snapmodctl set $m 0 1
refuse 'only counters take batches' snapmodctl batch $m 0.0+=1
refuse "with the keys 'method,status', not 'method'" \
	snapmodctl declare $m histogram --keys method --bounds 0.005,0.25,1
refuse 'needs 7 decimals, not 6; see --decimals' snapmodctl declare ${m}2 histogram --bounds 1e-7
refuse 'see --decimals' snapmodctl declare ${m}2 histogram --bounds 0.5 --decimals 0
refuse "'a-b' is not a valid name" snapmodctl declare a-b gauge
refuse "unknown type 'summary'" snapmodctl declare ${m}2 summary
remove_all

expect '' snapmodctl declare $m histogram --bounds 0.1,0.2,0.30000000000000004
expect '' snapmodctl declare $m histogram --bounds 0.1,0.2,0.3
expect '' snapmodctl observe $m 0 0.30000000000000004
expect '' snapmodctl observe $m 0 100
expect '0 2 100.3 0 0 1 1' snapmodctl scan $m
for value in 0.3333333333333333 1e-10 1000000.0000001; do
	refuse 'more decimals than the metric: round it to 6' snapmodctl observe $m 0 $value
done
snapmodctl declare ${m}2 histogram --bounds 1e9
refuse 'more decimals than the metric: round it to 0' snapmodctl observe ${m}2 0 0.001
expect 'round it, since more decimals leave less room for the sum' \
	eval "said declare ${m}3 histogram --bounds 0.3333333333333333 | sed 's/.*: //'"
remove_all

# advised NAME ARGUMENT...: the decimals that declare advises, and then those that info does.
advised()
{
	{ snapmodctl declare "$@" && snapmodctl info "$1"; } 2>&1 >/dev/null |
		sed 's/.* has no decimals, .* --decimals \([1-9]\), .*/\1/'
	snapmodctl rm "$1"
}

expect 6,6 advised ${m}_seconds_total counter
expect 6,6 advised ${m}_ratio gauge
expect 6,6 advised $m histogram --unit seconds --bounds 1,5,10
expect 6,6 advised $m counter --fields calls,cpu_seconds
expect 3,3 advised ${m}_seconds histogram --bounds 60,2592000
expect '' advised ${m}_seconds histogram --bounds 0.5
expect '' advised ${m}_seconds counter --decimals 3
expect '' advised ${m}_seconds counter --decimals 0
expect '' advised ${m}_operations_milliseconds counter

snapmodctl declare $m histogram --exponential 0.5,2,3
expect 'bounds: 0.5,1,2' sh -c "snapmodctl info $m | grep bounds"
remove_all

snapmodctl declare $m gauge --keys room --decimals 1 --series 1
expect '' snapmodctl set $m room=attic 922337203685477580.7
expect '0 922337203685477580.7 room=attic' snapmodctl scan $m
snapmodctl set $m room=attic 13.6
expect '' snapmodctl add $m room=attic -13.70
expect "$m{room=\"attic\"} -0.1" samples $m
refuse 'room for 1 series; remove it, and declare it with a larger --series' \
	snapmodctl set $m room=hall 1
remove_all

snapmodctl declare ${m}_total counter --fields sent,lost_bytes --unit bytes
expect '' snapmodctl add ${m}_total 0 lost_bytes=5
expect "${m}_sent_bytes_total 0,${m}_lost_bytes_total 5" samples ${m}_total
refuse 'cannot fall' snapmodctl add ${m}_total 0 1,-1
refuse 'has no keys: give the index 0' snapmodctl add ${m}_total sent 1,1
refuse 'a counter, which can only rise: use +=' snapmodctl batch ${m}_total 0.sent=1
refuse 'has 2 series, and --max-series is 1' snapmodctl export ${m}_total --max-series 1
remove_all

snapmodctl declare $m counter --keys method,status
snapmodctl add $m method=GET,status=200 1
refuse "indices that 'snapmodctl scan' shows" snapmodctl batch $m method=GET,status=200+=1
expect '' snapmodctl batch $m 0+=2
expect '0 3 method=GET,status=200' snapmodctl scan $m
expect '' snapmodctl add $m 'method=GET, status=200' 1
expect '' snapmodctl batch $m '0+=1, 0+=1 0+=1'
expect '0 7 method=GET,status=200' snapmodctl scan $m 'status=200, method=GET'
expect '' said add $m "$(printf 'method=GET,status=200\r')" 1
expect '' said add $m "$(printf 'method=GET\r,status=200\r')
" 1
expect '0 9 method=GET,status=200' snapmodctl scan $m
advice='is taken as given, with its quotes: leave out what is no part of it'
expect "snapmodctl: the value '\"GET\"' $advice" said add $m 'method="GET",status=200' 1
expect '1 1 method="GET",status=200' snapmodctl scan $m 1
expect 1 eval "said add $m 'method=GET,status=200 ' 1 | grep -c 'with the blanks at its ends'"
remove_all

# shown PATTERN: waits for watch to print such a line.
shown()
{
	for _ in $(seq 300); do
		grep -qE "$1" "$frames" && return
		sleep 0.1
	done
	return 1
}

frames=$(mktemp)
for list in '' room=attic 0; do
	snapmodctl declare $m gauge --keys room
	snapmodctl set $m room=attic 111
	: >"$frames"
	snapmodctl watch $m $list --interval 0.1 >>"$frames" 2>&1 &
	shown 'attic +111 '
	snapmodctl rm $m
	expect '' shown "^$m \(gauge\), removed"
	snapmodctl declare $m counter --keys room --fields a,b
	expect '' shown "^$m \(counter\), made again"
	snapmodctl add $m room=attic 222,333
	expect '' shown 'attic +222 .* 333 '
	kill $!
	wait $! 2>/dev/null
	expect 'was removed,was made again' grep -oE 'was (removed|made again)' "$frames"
	remove_all
done
rm "$frames"

# The list gives the later one first, since it gets the place of one that was removed.
snapmodctl create ${m}0 1
snapmodctl declare ${m}_count gauge
snapmodctl rm ${m}0
snapmodctl declare $m histogram --bounds 1
snapmodctl declare ${m}_sum gauge
refuse "'$m' is left out, since '${m}_count' has the name ${m}_count" snapmodctl export
expect "${m}_count 0,${m}_sum 0" eval "samples 2>/dev/null | grep ^$m"
remove_all

snapmodctl declare $m gauge
snapmodctl declare ${m}_total counter
expect "$m 0,${m}_total 0" samples $m ${m}_total
refuse "'${m}_total' is left out" snapmodctl export $m ${m}_total --openmetrics
remove_all

snapmodctl create $m 1 --counter
snapmodctl add $m 0 -1
refuse 'OpenMetrics forbids' snapmodctl export $m --openmetrics
remove_all

snapmodctl declare ${m}_a.$m gauge
expect '' snapmodctl declare ${m}_b.$m gauge
expect '' snapmodctl set ${m}_b.$m 0 2
expect "$m{service=\"${m}_a\"} 0,$m{service=\"${m}_b\"} 2" samples ${m}_b.$m ${m}_a.$m
expect "$m 2" samples --service ${m}_b
expect 1 sh -c "snapmodctl info ${m}_b.$m | grep -c '^service.* ${m}_b$'"
refuse "'a.' is not a valid service" snapmodctl export --service a.
refuse "cannot declare 'a.b.c': 'b.c' is not a valid name" snapmodctl declare a.b.c gauge
refuse "'.a' is not a valid name" snapmodctl declare .a gauge
refuse 'at most 31 before a dot' snapmodctl declare ${m}_$m$m.a gauge
remove_all

part 'a plain name and a module' can_disrupt net_stats || finish

sent='sink_transmit_packets_total{device="sink0"} 0,sink_transmit_bytes_total{device="sink0"} 0'
snapmodctl declare sink_transmit_bytes_total counter
expect '' modctl load net_stats
expect "$sent" eval 'samples 2>/dev/null'
refuse "since 'kernel.sink_transmit' has the name" snapmodctl export sink_transmit_bytes_total
refuse 'a name of kernel code' snapmodctl declare kernel.sink_transmit counter
snapmodctl declare $m.sink_transmit_bytes counter
refuse "'$m.sink_transmit_bytes' is left out" snapmodctl export $m.sink_transmit_bytes
expect 'sink_transmit_bytes_total 0' samples --service $m
remove_all
expect '' rmmod net_stats
expect 'sink_transmit_bytes_total 0' samples
expect '' snapmodctl rm sink_transmit_bytes_total
finish
