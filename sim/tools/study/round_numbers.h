/* The numbers that people choose: 1, 2, 3, ..., 8, 10, 15, 20, 30, 40, 50, 60, 80, 100, 150, ... */
#ifndef SIM_TOOLS_STUDY_ROUND_NUMBERS_H
#define SIM_TOOLS_STUDY_ROUND_NUMBERS_H

#include <stdint.h>

/* The nearest by ratio; at least 1. */
int64_t round_number_near(double value);

/* The next one on either side of `value`; 0 lies below 1. */
int64_t round_number_above(int64_t value);
int64_t round_number_below(int64_t value);

#endif
