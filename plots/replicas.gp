# Each replica's role, the elections, and how far slaves are behind. Places are in pixels.
left = larger(70, 20 + 7.5 * name_width); right = width - 20
lanes_top = 62;  lanes_end = lanes_top + lane_height * lane_count
lag_top = lanes_end + 56;  lag_end = height - 28

px(x) = real(x) / width
py(y) = 1 - real(y) / height
wide(from, to) = larger(to, from + 3.0 * duration / (right - left))

set multiplot
set lmargin at screen px(left); set rmargin at screen px(right)
set xrange [0:duration]
set xtics tick format "%g ".unit
set grid xtics noytics
set key horizontal right bottom maxrows 1 width 1
set label 1 heading at screen px(10), py(16) font bold textcolor rgb ink

slave_colour = 0xC9DCEA
role_colour(role) = role == 3 ? blue : role == 2 ? slave_colour : pale
set tmargin at screen py(lanes_top); set bmargin at screen py(lanes_end)
set label 2 "Roles".(lanes_left_out ? sprintf(" (%d more not shown)", lanes_left_out) : "") \
    at screen px(10), py(lanes_top - 14) font bold textcolor rgb ink
set key at screen px(right), py(lanes_top - 4)
set yrange [lane_count + 0.5:0.5]
unset ytics
set for [i = 1:lane_count] label 100 + i lane[i] at graph 0, first i right offset -0.8, 0 textcolor rgb ink
plot data index "roles" using 2:1:2:3:($1 - 0.4):($1 + 0.2):(role_colour($4)) \
        with boxxyerror linecolor rgb variable notitle, \
    data index "faults" using 2:1:2:(wide($2, $3)):($1 + 0.22):($1 + 0.4) \
        with boxxyerror linecolor rgb orange notitle, \
    data index "elections" using 2:($1 - 0.1) with points pointtype 13 pointsize 1.2 linecolor rgb ink notitle, \
    data index "elections" using 2:($1 - 0.1):(elections_rows > 12 ? "" : sprintf("%.0f lost", $3)) \
        with labels left offset 1.2, 0 textcolor rgb "white" notitle, \
    NaN with boxes linecolor rgb blue title "master", \
    NaN with boxes linecolor rgb slave_colour title "slave", \
    NaN with boxes linecolor rgb orange title "fault", \
    NaN with points pointtype 13 linecolor rgb ink title "elected"
unset for [i = 1:lane_count] label 100 + i
unset label 1

set tmargin at screen py(lag_top); set bmargin at screen py(lag_end)
set label 2 "Behind the master, in KiB" at screen px(10), py(lag_top - 14)
set key at screen px(right), py(lag_top - 4)
set grid ytics
set logscale y; set yrange [0.1:larger(2 * peak_kib, 10)]
set ytics out nomirror scale 0.5 textcolor rgb ink 0.1, peak_kib > 10000 ? 100 : 10; unset mytics
plot data index "lags" using 2:(larger($3, 0.1)):(colour($1)) with points pointtype 7 pointsize 0.45 linecolor rgb variable notitle, \
    for [i = 1:(lane_count > 7 ? 0 : lane_count)] NaN with points pointtype 7 linecolor rgb colour(i) title lane[i], \
    NaN notitle
unset multiplot
