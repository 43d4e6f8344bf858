# What all plots share: the output, the colours and the axes.
if (!exists("format")) { format = "svg" }
if (!exists("data")) { data = name.".dat"; file = name.".".format }

set encoding utf8
if (format eq "png") {
    set terminal pngcairo size 1.5 * width, 1.5 * height font "sans,9" fontscale 1.5 \
        linewidth 1.5 noenhanced background "white"
} else {
    set terminal svg size width, height dynamic font "sans-serif,12" noenhanced background "white"
}
if (exists("file")) { set output file }

# Okabe and Ito's colours, which stay apart under the common kinds of colour blindness.
blue = 0x0072B2; vermilion = 0xD55E00; green = 0x009E73; orange = 0xE69F00
sky = 0x56B4E9; purple = 0xCC79A7; yellow = 0xF0E442
ink = 0x222222; grey = 0x777777; pale = 0xE4E4E4
array colours[7] = [blue, vermilion, green, orange, sky, purple, ink]
colour(i) = colours[(int(i) - 1) % 7 + 1]

set border 3 linecolor rgb grey
set tics out nomirror scale 0.5 textcolor rgb ink
set xtics offset 0, 0.3
set grid ytics back linetype 1 linewidth 0.7 linecolor rgb pale
set key textcolor rgb ink Left reverse samplen 1.5
set style fill solid noborder
bold = format eq "png" ? "sans Bold,10" : "sans-serif bold,13"
small = format eq "png" ? "sans,6.75" : "sans-serif,9"

larger(a, b) = a > b ? a : b
decade_below(x) = 10.0 ** floor(log10(x))
# The least of 1, 2, 5, 10, 20, ... that cuts `span` into at most `most` steps
round_up(x) = decade_below(x) * (x <= decade_below(x) ? 1 : x <= 2 * decade_below(x) ? 2 : x <= 5 * decade_below(x) ? 5 : 10)
round_step(span, most) = round_up(real(span) / most)
rounded(x) = x >= 100 ? sprintf("%.0f", x) : sprintf("%.3g", x)
time_text(ms) = ms >= 1000 ? rounded(ms / 1000.0)." s" : rounded(ms)." ms"
