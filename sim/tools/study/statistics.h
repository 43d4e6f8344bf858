/* Means with Student's t intervals. Of libm only sqrt is used, which is exact everywhere. */
#ifndef SIM_TOOLS_STUDY_STATISTICS_H
#define SIM_TOOLS_STUDY_STATISTICS_H

#include <cJSON.h>
#include <stddef.h>

/* Zeroed, it is empty. */
typedef struct sample {
    size_t count;
    double mean;
    double squares; /* of the distances from the mean */
} sample;

/* NAN, a value that could not be measured, is left out. */
void sample_add(sample *values, double value);

/* NAN for no values. */
double sample_mean(const sample *values);

/* The rest are NAN for fewer than two. */
double sample_standard_error(const sample *values);

/* Half the width of the mean's 95% confidence interval. */
double sample_margin(const sample *values);

/* The chance of a mean this far from zero if the true one were zero. */
double sample_p_value(const sample *values);

/* {mean, low, high}, with null for what is not known. The caller deletes it. */
cJSON *sample_to_json(const sample *values);

#endif
