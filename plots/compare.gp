# For each figure: every variant's mean, and its difference from the first with a 95% interval.
top = 70.0 / height
panel = (1 - top) / metric_count
left = (30 + 6.6 * label_columns) / width
middle = left + (0.97 - left) * 0.42

set multiplot
set label 1 heading at screen 0.015, 1 - 20.0 / height font bold textcolor rgb ink
set label 2 sprintf("Means of %d seeds; differences from the first variant, with 95%% intervals. ", seeds) \
    ."Blue is real; grey may be chance." at screen 0.015, 1 - 42.0 / height textcolor rgb grey
unset key
unset grid
set grid xtics back linetype 1 linewidth 0.7 linecolor rgb pale
set yrange [variant_count + 0.6:0.4]
set format x "%h"

do for [m = 1:metric_count] {
    own(value) = column(1) == m ? value : NaN
    set tmargin at screen 1 - top - (m - 1) * panel - 16.0 / height
    set bmargin at screen 1 - top - m * panel + 36.0 / height

    # The ranges are worked out here, since a figure may be 0 or unknown throughout.
    least = 0; most = 0; reach = 0
    known(value) = value == value ? value : 0
    set xrange [*:*]; set yrange [*:*]
    stats data index "results" using (most = larger(most, known(own($3))), \
        reach = larger(larger(reach, abs(known(own($4)))), \
                       larger(abs(known(own($5))), abs(known(own($6))))), 1) nooutput
    set yrange [variant_count + 0.6:0.4]
    most = most > 0 ? 1.05 * most : 1.0
    reach = reach > 0 ? 1.1 * reach : 1.0

    set lmargin at screen left
    set rmargin at screen middle - 0.02
    set label 3 metric[m] at graph 0, graph 1 offset 0, 0.7 textcolor rgb ink
    set xrange [0:most]
    set xtics round_step(most, 5)
    set ytics scale 0
    plot data index "results" using (0):2:ytic(variant[int($2)]) with dots linecolor rgb pale, \
         "" index "results" using (own($3 / 2)):2:($3 / 2):(0.32) with boxxyerror linecolor rgb sky
    unset label 1; unset label 2

    set lmargin at screen middle + 0.03
    set rmargin at screen 0.97
    set label 3 "difference" at graph 0.5, graph 1 center offset 0, 0.7 textcolor rgb grey
    set xrange [-reach:reach]
    set xtics round_step(2 * reach, 6)
    unset ytics
    set arrow 1 from first 0, graph 0 to first 0, graph 1 nohead linecolor rgb ink back
    plot data index "results" using (own($5)):2:($6 - $5):(0):($7 > 0 ? blue : grey) \
             with vectors nohead linewidth 2 linecolor rgb variable, \
         "" index "results" using ($2 > 1 ? own($4) : NaN):2:($7 > 0 ? 7 : 6):($7 > 0 ? blue : grey) \
             with points pointtype variable pointsize 1 linecolor rgb variable
    unset arrow 1
    unset label 3
    set ytics nomirror textcolor rgb ink
}
unset multiplot
