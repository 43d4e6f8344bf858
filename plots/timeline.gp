# The failover timeline: four panels on one time axis, and up to three of the application.
# Places are in pixels from the top left.
if (!exists("application_height")) { application_height = 0 }
left = larger(70, 20 + 7.5 * name_width); right = width - 20
lanes_top = 62;  lanes_end = lanes_top + lane_height * lane_count
traffic_top = lanes_end + 56;  traffic_end = traffic_top + traffic_height
trouble_top = traffic_end + 56;  trouble_end = trouble_top + 80
latency_top = trouble_end + 56;  latency_end = height - 28 - application_height

px(x) = real(x) / width
py(y) = 1 - real(y) / height
pixel = real(duration) / (right - left)
wide(from, to) = larger(to, from + 3 * pixel)  # the briefest event still shows

set multiplot
set lmargin at screen px(left); set rmargin at screen px(right)
set xrange [0:duration]
set xtics tick format "%g ".unit
set grid xtics noytics
set key horizontal right bottom maxrows 1 width 1
set label 1 heading at screen px(10), py(16) font bold textcolor rgb ink
if (application_height > 0) { set label 3 aftermath at screen px(right), py(height - 12) right textcolor rgb ink }

# A lane for each broker
route_colour = 0xC9DCEA; some_routes_colour = 0xEAF1F7
isolation_colour(thirds) = thirds == 3 ? ink : thirds == 2 ? 0x666666 : 0x999999
set tmargin at screen py(lanes_top); set bmargin at screen py(lanes_end)
set label 2 "Brokers".(lanes_left_out ? sprintf(" (%d more not shown)", lanes_left_out) : "") \
    at screen px(10), py(lanes_top - 14) font bold textcolor rgb ink
set key at screen px(right), py(lanes_top - 4)
set yrange [lane_count + 0.5:0.5]
unset ytics
set for [i = 1:lane_count] label 100 + i lane[i] at graph 0, first i right offset -0.8, 0 textcolor rgb ink
# A fault's name stands in its bar, else after it, else nowhere.
is_roomy = lane_height > 30
fits(from, to, text) = (to - from) / pixel > (is_roomy ? 7 : 5.5) * strlen(text) + 8
name_at(from, to, next, text) = fits(from, to, text) ? from : fits(to, next, text) ? wide(from, to) : NaN
plot data index "routed" using 2:1:2:3:($1 - 0.44):($1 + 0.44):($4 == 2 ? route_colour : some_routes_colour) \
        with boxxyerror linecolor rgb variable notitle, \
    data index "faults" using 2:1:2:(wide($2, $3)):($1 - 0.36):($1 + 0.02) \
        with boxxyerror fillstyle solid border linecolor rgb 0xA06E00 linewidth 0.5 fillcolor rgb orange notitle, \
    data index "faults" using (name_at($2, $3, $5, kind[int($4)])):($1 - 0.17):(kind[int($4)]) \
        with labels left offset 0.5, 0 font (is_roomy ? "" : small) textcolor rgb ink notitle, \
    data index "isolated" using 2:1:2:(wide($2, $3)):($1 + 0.08):($1 + 0.28):(isolation_colour($4)) \
        with boxxyerror linecolor rgb variable notitle, \
    NaN with boxes linecolor rgb route_colour title "in the route", \
    NaN with boxes linecolor rgb orange title "fault", \
    NaN with boxes linecolor rgb ink title "isolated"
unset for [i = 1:lane_count] label 100 + i
unset label 1; unset label 3

# Traffic: stacked for a few brokers, else a shaded row for each
set tmargin at screen py(traffic_top); set bmargin at screen py(traffic_end)
set label 2 "Sends ok per second" at screen px(10), py(traffic_top - 14)
set key at screen px(right), py(traffic_top - 4)
array broker_colours[6] = [blue, sky, green, yellow, purple, grey]
top_rate = peak_total_rate > 0 ? peak_total_rate : 1
if (is_stacked) {
    set yrange [0:1.05 * top_rate]
    set ytics out nomirror scale 0.5 textcolor rgb ink round_step(top_rate, 3)
    set grid ytics
    plot data index "traffic" using 2:5:2:3:5:($5 + $4):(broker_colours[int($1)]) \
            with boxxyerror fillstyle solid border linewidth 0.6 linecolor rgb variable notitle, \
        for [i = 1:broker_count] NaN with boxes linecolor rgb broker_colours[i] title lane[i], \
        NaN notitle
} else {
    set yrange [broker_count + 0.5:0.5]
    set for [i = 1:broker_count] label 100 + i lane[i] at graph 0, first i right offset -0.8, 0 textcolor rgb ink
    set palette defined (0 "#F2F7FB", 0.5 "#56B4E9", 1 "#003A66")
    set cbrange [0:larger(peak_rate, 0.001)]
    unset colorbox
    plot data index "traffic" using 2:1:2:3:($1 - 0.42):($1 + 0.42):4 \
            with boxxyerror linecolor palette notitle, \
        for [i = 1:4] NaN with boxes linecolor palette frac i / 4.0 title rounded(i * peak_rate / 4.0)
    unset for [i = 1:broker_count] label 100 + i
}

# Failures and retries, on a logarithmic axis when one peak would hide the rest
set tmargin at screen py(trouble_top); set bmargin at screen py(trouble_end)
set label 2 "Failures and retries per ".slice at screen px(10), py(trouble_top - 14)
set key at screen px(right), py(trouble_top - 4)
set grid ytics
set ytics out nomirror scale 0.5 textcolor rgb ink
base = peak_trouble > 30 ? 0.5 : 0
if (base > 0) {
    set logscale y; set yrange [base:2 * peak_trouble]
    set ytics 1, peak_trouble > 10000 ? 100 : 10 format "%.0f"; unset mytics
} else {
    set yrange [0:larger(1.15 * peak_trouble, 1.15)]; set ytics larger(1, round_step(larger(peak_trouble, 1), 3))
}
some(count) = count > 0 ? count : NaN
plot data index "sends" using 1:(some($5)):1:2:(base):($4 + $5) with boxxyerror linecolor rgb purple title "not store-ok", \
    data index "sends" using 1:(some($4)):1:2:(base):4 with boxxyerror linecolor rgb vermilion title "failed", \
    data index "sends" using (($1 + $2) / 2):(some($6)) with points pointtype 7 pointsize 0.7 linecolor rgb blue title "retried"

# Latency
set tmargin at screen py(latency_top); set bmargin at screen py(latency_end)
set label 2 "Latency" at screen px(10), py(latency_top - 14)
set key at screen px(right), py(latency_top - 4)
floor_ms = decade_below(larger(fastest_ms, 0.01))
set logscale y; set yrange [floor_ms:larger(2 * slowest_ms, 10 * floor_ms)]
set ytics ("0.01 ms" 0.01)
set for [i = -1:7] ytics add (time_text(10.0 ** i) 10.0 ** i)
shown(ms) = ms < floor_ms ? floor_ms : ms
plot data index "sends" using (($1 + $2) / 2):(shown($7)) \
        with linespoints pointtype 7 pointsize 0.3 linewidth 1.6 linecolor rgb ink title "p50", \
    data index "sends" using (($1 + $2) / 2):(shown($8)) with lines linewidth 1.4 linecolor rgb sky title "p99", \
    data index "sends" using (($1 + $2) / 2):(shown($9)) \
        with points pointtype 9 pointsize 0.55 linecolor rgb vermilion title "max"

# Requests by what became of them, under a strip for the time when a breaker was open
panel_top = latency_end + 56
if (application_height > 0) {
    set tmargin at screen py(panel_top); set bmargin at screen py(panel_top + 80)
    set label 2 "Requests per second" at screen px(10), py(panel_top - 14)
    set key at screen px(right), py(panel_top - 4)
    top = peak_request_rate > 0 ? peak_request_rate : 1
    unset logscale y; set yrange [0:(most_breakers ? 1.25 : 1.05) * top]
    set ytics 0, round_step(top, 3) format "%g"
    array ends[5] = ["ok", "ok but late", "outboxed", "rejected", "failed"]
    array end_colours[5] = [route_colour, yellow, green, purple, vermilion]
    below(i) = sum [k = 1:i - 1] column(2 + k)
    plot for [i = 1:5] data index "application" using 1:(some(column(2 + i))):1:2:(below(i)):(below(i + 1)) \
            with boxxyerror fillstyle solid border linewidth 0.6 linecolor rgb end_colours[i] notitle, \
        data index "breakers" using 1:(top):1:(wide($1, $2)):(1.1 * top):(1.22 * top):($3 == most_breakers ? ink : 0x999999) \
            with boxxyerror linecolor rgb variable notitle, \
        for [i = 1:5] NaN with boxes linecolor rgb end_colours[i] title ends[i], \
        NaN with boxes linecolor rgb ink title (most_breakers ? "breaker open" : "")
    panel_top = panel_top + 136
}

if (application_height > 0 && peak_outbox > 0) {
    set tmargin at screen py(panel_top); set bmargin at screen py(panel_top + 80)
    set label 2 "Requests in the outbox" at screen px(10), py(panel_top - 14)
    set yrange [0:1.05 * peak_outbox]
    set ytics 0, larger(1, round_step(peak_outbox, 3)) format "%.0f"
    plot data index "outbox" using 1:3:1:(wide($1, $2)):(0):3 with boxxyerror linecolor rgb green notitle
    panel_top = panel_top + 136
}

if (application_height > 0 && has_transactions) {
    set tmargin at screen py(panel_top); set bmargin at screen py(panel_top + 80)
    set label 2 "Check-backs per ".slice at screen px(10), py(panel_top - 14)
    set key at screen px(right), py(panel_top - 4)
    top = larger(larger(peak_checks, 1), larger(later[1] + later[2], larger(later[3], later[4])))
    # All that came after the axis ends is one bar in the margin.
    if (later[1] > 0) { set object 1 rectangle from graph 1.006, first 0 to graph 1.018, first later[1] noclip fillstyle solid noborder fillcolor rgb sky }
    if (later[2] > 0) { set object 2 rectangle from graph 1.006, first later[1] to graph 1.018, first later[1] + later[2] noclip fillstyle solid noborder fillcolor rgb purple }
    if (later[3] > 0) { set label 4 "" at graph 1.012, first later[3] point pointtype 2 pointsize 0.9 linewidth 1.6 linecolor rgb ink front }
    if (later[4] > 0) { set label 5 "" at graph 1.012, first later[4] point pointtype 7 pointsize 0.8 linecolor rgb vermilion front }
    set yrange [0:1.15 * top]
    set ytics 0, larger(1, round_step(top, 3)) format "%.0f"
    plot data index "application" using 1:(some($8)):1:2:(0):8 with boxxyerror linecolor rgb sky title "checked", \
        data index "application" using 1:(some($9)):1:2:8:($8 + $9) with boxxyerror linecolor rgb purple title "no producer", \
        data index "application" using (($1 + $2) / 2):(some($10)) \
            with points pointtype 2 pointsize 0.9 linewidth 1.6 linecolor rgb ink title "discarded", \
        data index "application" using (($1 + $2) / 2):(some($11)) \
            with points pointtype 7 pointsize 0.8 linecolor rgb vermilion title "committed again"
}
unset multiplot
