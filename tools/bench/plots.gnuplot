# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Draws throughput.svg and latency.svg from the tables in the current folder.

set datafile separator ","
set style data histogram
set style fill solid 0.85 noborder
set logscale y
set grid ytics
set key outside top center horizontal
set xtics rotate by -30 scale 0
set terminal svg size 900,420 font "sans,12" background "white"

# One implementation's rows, each with a first column that names it.
rows(file, name) = sprintf("< awk -F, '$2 == \"%s\" && $1 ~ /^(update|scan|crowded|stopped)/ && $1 !~ /large/ \
	{ print $1 \" \" $3 \",\" $0 }' %s", name, file)

set output "throughput.svg"
set style histogram errorbars gap 2
set errorbars small
set ylabel "millions a second: median and range"
plot for [name in "snapmod snapmod-unprepared seqlock rcu rwlock xchg"] \
	rows("bench.csv", name) using 5:6:7:xtic(1) title name

set output "latency.svg"
set style histogram clustered gap 2
set ylabel "slowest call, in milliseconds"
plot for [name in "snapmod seqlock rcu rwlock"] \
	rows("latency.csv", name) using ($8 / 1e6):xtic(1) title name
