# SPDX-License-Identifier: GPL-2.0 OR MIT
#
# Draws throughput.svg, latency.svg and peers.svg from the tables in the current folder.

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
set style histogram errorbars gap 2 linewidth 1
# The range is drawn in the colour of the border.
set style fill solid 0.85 border linecolor "black"
set errorbars small
set ylabel "millions a second: median and range"
plot for [name in "snapmod snapmod-unprepared seqlock rcu rwlock xchg"] \
	rows("bench.csv", name) using 5:6:7:xtic(1) title name

set output "latency.svg"
set style histogram clustered gap 2
set style fill solid 0.85 noborder
set ylabel "slowest call, in milliseconds"
plot for [name in "snapmod seqlock rcu rwlock"] \
	rows("latency.csv", name) using ($8 / 1e6):xtic(1) title name

median(workload, operation, name) = real(system(sprintf("awk -F, '/^%s,%s,%s,/ { print $4 }' \
	bench.csv", workload, name, operation)))
bar(label, workload, operation, ours, peer) = sprintf("%s vs %s,%g", label, peer, \
	median(workload, operation, ours) / median(workload, operation, peer))

set print $bars
print bar("Sets by two writers", "update-two", "update", "snapmod", "seqlock")
print bar("Sets of four words", "record4-alone", "update", "snapmod", "seqcount")
print bar("Quiet scans", "scan16-quiet", "scan", "snapmod", "seqlock")
print bar("Quiet scans (not prepared)", "scan16-quiet", "scan", "snapmod-unprepared", "seqlock")
print bar("Scans beside a writer", "scan16-busy", "scan", "snapmod", "seqlock")
print bar("Scans of hot entries", "scan16-hot", "scan", "snapmod", "seqlock")
print bar("Scans of hot entries", "scan16-hot", "scan", "snapmod", "rcu")
print bar("Sets of hot entries", "scan16-hot", "update", "snapmod", "rcu")
print bar("Epochs: sets of four words", "record4-alone", "update", "epochs", "seqcount")
print bar("Epochs: batches of two sets", "batch2-alone", "update", "epochs", "seqcount")
print bar("Epochs: adds by kernel code", "kernel-add2", "update", "epochs", "seqcount")
print bar("Epochs: quiet scans", "solo16-quiet", "scan", "epochs", "seqcount")
print bar("Epochs: scans beside a writer", "solo16-busy", "scan", "epochs", "seqcount")
print bar("Observing in a metric", "metric-alone", "update", "snapmod", "prometheus-cpp")
unset print

set terminal svg size 760,420 font "sans,13" background "white"
set output "peers.svg"
unset key
unset ylabel
unset logscale y
set logscale x
set grid xtics noytics
set border 1
set xtics nomirror norotate (0.001, 0.01, 0.1, 1, 10, 100, 1000)
set ytics scale 0
set xlabel "snapmod's rate over its peer's: under 1 is a loss"
plot [0.001:1000][|$bars| - 0.5:-0.5] \
	$bars using 2:0:(1):2:($0 - 0.35):($0 + 0.35):($2 < 1 ? 0xd55e00 : 0x0072b2):ytic(1) \
		with boxxyerror linecolor rgb variable, \
	$bars using ($2 < 1 ? $2 / 2 : $2 * 1.6):0:(sprintf($2 < 10 ? "%.2g" : "%.0f", $2)) \
		with labels
