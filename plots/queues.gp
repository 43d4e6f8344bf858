# Messages stored in each queue, broker by broker.
set label 1 "Messages stored per queue" \
    .(queues_per_bar > 1 ? sprintf(" (the fullest of every %d)", queues_per_bar) : "") \
    .(brokers_left_out ? sprintf(", %d brokers not shown", brokers_left_out) : "") \
    at screen 0.01, 0.95 font bold textcolor rgb ink
set tmargin at screen 0.88; set lmargin at screen 0.08; set rmargin at screen 0.98
set key at screen 0.98, 0.92 right bottom
set xrange [0:right_edge]
set yrange [0:larger(1.08 * tallest, 1)]
set ytics larger(1, round_step(larger(tallest, 1), 6)) format "%.0f"
set xtics scale 0
if (broker_count > 6) { set xtics rotate by 45 right }
is_tall(stored) = stored > 0.1 * tallest
label_height(stored) = is_tall(stored) ? 0 : stored
plot data index "queues" using 1:3:(0.85) with boxes linecolor rgb blue notitle, \
    data index "queues" using 1:(queues_rows <= 40 ? label_height($3) : NaN):(sprintf("q%d", $2)):(is_tall($3) ? 0xFFFFFF : grey) \
        with labels offset 0, 0.7 textcolor rgb variable notitle, \
    data index "brokers" using 2:(0):xtic(broker[int($1)]) with dots linecolor rgb grey notitle, \
    even_share with lines dashtype 2 linewidth 1.5 linecolor rgb vermilion title "an even share"
