# Every candidate's failed sends and tail latency against its needless isolation.
most = 1.0
stats data using (most = larger(most, $1), 1) nooutput

# Isolation spans powers of ten and can be 0, which is drawn at the left edge.
decades = floor(log10(most * 1.5))
zero = 10.0**(decades - 3)
placed(seconds) = seconds > zero ? seconds : zero
set xrange [zero / 1.4:most * 1.5]
set xtics (sprintf("≤ %g", zero) zero)
do for [power = decades - 2:decades] { set xtics add (sprintf("%g", 10.0**power) 10.0**power) }
set xlabel "seconds of isolation while healthy, in a run" textcolor rgb ink

array shape[4] = [5, 10, 9, 13]
array size[4] = [1.3, 2.6, 1.7, 2.2]
array tint[4] = [ink, purple, orange, vermilion]
if (!exists("measure_count")) { array measure[2] = ["failed sends in a run", "p99 latency, ms"] }

set multiplot
set label 1 "What shorter isolation costs" at screen 0.015, 0.955 font bold textcolor rgb ink
set label 2 "Each point is one candidate, on the search's seeds. Lower and further left is better." \
    at screen 0.015, 0.905 textcolor rgb grey
set tmargin at screen 0.85
set bmargin at screen 0.13
set key at screen 0.995, 0.85 right top vertical spacing 1.4

do for [side = 1:2] {
    set lmargin at screen 0.07 + (side - 1) * 0.385
    set rmargin at screen 0.375 + (side - 1) * 0.385
    set ylabel measure[side] textcolor rgb ink

    # On a linear axis, one far worse candidate would flatten all the others.
    top = 0.0
    bottom = 1e300
    stats [*:*][*:*] data using (value = column(side + 1), top = larger(value, top), \
                                 bottom = value < bottom ? value : bottom, 1) nooutput
    set logscale x
    if (bottom >= 1 && top > 20 * bottom) {
        set logscale y
        set yrange [bottom / 1.4:top * 1.4]
        set ytics (1)
        do for [power = 0:floor(log10(top * 1.4))] {
            do for [digit in "1 2 5"] { set ytics add (digit * 10.0**power) }
        }
    } else {
        set yrange [0:larger(1, top * 1.06)]
    }
    plot data index "tried" using (placed($1)):(column(side + 1)) \
             with points pointtype 7 pointsize 0.4 linecolor rgb 0xBBBBBB title "tried", \
         "" index "front" using (placed($1)):($4 > 0 ? column(side + 1) : NaN) \
             with points pointtype 7 pointsize 0.9 linecolor rgb blue title "Pareto front", \
         "" index "front" using (placed($1)):($4 > 0 ? NaN : column(side + 1)) \
             with points pointtype 6 pointsize 0.9 linecolor rgb blue title "front, breaks a constraint", \
         for [who = 1:4] "" index "named" every ::(who - 1)::(who - 1) \
             using (placed($1)):(column(side + 1)) with points pointtype shape[who] \
             pointsize size[who] linewidth 1.5 linecolor rgb tint[who] title contender[who]
    unset label 1; unset label 2; unset key; unset logscale; set ytics autofreq
}
unset multiplot
