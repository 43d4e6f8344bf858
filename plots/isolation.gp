# The latencyMax step function, above the latencies that were looked up in it.
# The last row whose threshold is reached applies.
lookup(ms, row) = row == 0 ? 0 : ms >= latency_max[row] ? not_available[row] : lookup(ms, row - 1)
isolation_ms(ms) = lookup(ms, latency_max_count)
widest_ms = larger(slowest_ms, error_ms); longest_ms = 1000
do for [i = 1:latency_max_count] {
    widest_ms = larger(widest_ms, latency_max[i]); longest_ms = larger(longest_ms, not_available[i])
}

set multiplot
set lmargin at screen 0.08; set rmargin at screen 0.98
set logscale x; set xrange [0.7:2 * widest_ms]
set xtics ("1 ms" 1)
set for [i = 1:9] xtics add (time_text(10.0 ** i) 10.0 ** i)
set grid xtics

set label 1 "Isolation for each latency: ".heading at screen 0.01, 0.965 font bold textcolor rgb ink
set tmargin at screen 0.91; set bmargin at screen 0.55
set yrange [0:1.15 * longest_ms / 1000]
set ytics round_step(longest_ms / 1000.0, 4) format "%g s"
table_rows = 8
set for [i = 1:latency_max_count] label 10 + i \
    "from ".time_text(latency_max[i]).": ".(not_available[i] > 0 ? time_text(not_available[i]) : "none") \
    at graph 0.02 + 0.17 * ((i - 1) / table_rows), 0.94 - 0.105 * ((i - 1) % table_rows) \
    front boxed textcolor rgb ink
set style textbox opaque noborder
set samples 600
plot isolation_ms(x) / 1000.0 with steps linewidth 2 linecolor rgb vermilion notitle
unset label

set label 1 "Attempts by latency" at screen 0.01, 0.45 font bold textcolor rgb ink
set tmargin at screen 0.41; set bmargin at screen 0.07
set key at screen 0.98, 0.425 right bottom horizontal maxrows 1 width 1
set logscale y; set yrange [0.5:larger(2 * larger(tallest, errors), 10)]
set ytics 1, 10 format "%.0f"; unset mytics
isolates(from) = isolation_ms(floor(from)) > 0
plot data index "bins" using 1:(isolates($1) ? NaN : $3):($1 * 1.01):($2 / 1.01):(0.5):3 \
        with boxxyerror linecolor rgb sky title "harmless", \
    data index "bins" using 1:(isolates($1) ? $3 : NaN):($1 * 1.01):($2 / 1.01):(0.5):3 \
        with boxxyerror linecolor rgb vermilion title "slow enough to isolate", \
    "+" every ::0::0 using (error_ms):(errors > 0 ? errors : NaN):(error_ms):(error_ms * 1.2):(0.5):(errors) \
        with boxxyerror linecolor rgb ink title "errors, looked up as ".time_text(error_ms)
unset multiplot
