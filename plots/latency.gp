# How long sends took, as their callers saw it.
set label 1 "Sends by latency" at screen 0.01, 0.95 font bold textcolor rgb ink
set tmargin at screen 0.86; set lmargin at screen 0.08; set rmargin at screen 0.98
set key at screen 0.98, 0.91 right bottom horizontal maxrows 1 width 1
set logscale xy
floor_ms = decade_below(larger(fastest_ms, 0.01))
set xrange [floor_ms:larger(1.5 * slowest_ms, 10 * floor_ms)]
top = larger(2 * tallest, 10)
set yrange [0.5:top]
set xtics ("0.01 ms" 0.01)
set for [i = -1:7] xtics add (time_text(10.0 ** i) 10.0 ** i)
set ytics 1, 10 format "%.0f"; unset mytics
array marks[3] = [p50_ms, p99_ms, max_ms]
array mark_names[3] = ["p50", "p99", "max"]
set samples 2
plot data index "bins" using 1:3:($1 * 1.01):($2 / 1.01):(0.5):3 with boxxyerror linecolor rgb sky notitle, \
    for [i = 1:(bins_rows ? 3 : 0)] "+" using (larger(marks[i], floor_ms)):($0 > 0 ? top : 0.5) \
        with lines dashtype i linewidth 1.5 linecolor rgb ink title mark_names[i]." ".time_text(marks[i])
