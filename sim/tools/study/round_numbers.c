#include "tools/study/round_numbers.h"

#include "base/list.h"

int64_t round_number_above(int64_t value) {
    static const int64_t TENTHS[] = {10, 15, 20, 30, 40, 50, 60, 80};
    for (int64_t scale = 1;; scale *= 10) {
        for (size_t i = 0; i < RMQ_COUNT(TENTHS); i++) {
            if (scale * TENTHS[i] / 10 > value) {
                return scale * TENTHS[i] / 10;
            }
        }
    }
}

int64_t round_number_below(int64_t value) {
    int64_t below = 0;
    while (round_number_above(below) < value) {
        below = round_number_above(below);
    }
    return below;
}

int64_t round_number_near(double value) {
    int64_t above = round_number_above((int64_t)value);
    int64_t below = round_number_below(above);
    return below > 0 && value * value < (double)below * (double)above ? below : above;
}
