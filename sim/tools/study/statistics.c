#include "tools/study/statistics.h"

#include <math.h>

#include "support/json_parts.h"

void sample_add(sample *values, double value) {
    if (!isnan(value)) {
        double distance = value - values->mean;
        values->mean += distance / (double)++values->count;
        values->squares += distance * (value - values->mean);
    }
}

double sample_mean(const sample *values) {
    return values->count ? values->mean : NAN;
}

double sample_standard_error(const sample *values) {
    double count = (double)values->count;
    return values->count > 1 ? sqrt(values->squares / (count - 1) / count) : NAN;
}

/* The angle is halved until its series converges at once. */
static double arc_tangent(double tangent) {
    enum { HALVINGS = 4, TERMS = 9 };
    for (int i = 0; i < HALVINGS; i++) {
        tangent /= 1 + sqrt(1 + tangent * tangent);
    }
    double sum = 0;
    for (int i = TERMS; i-- > 0;) {
        sum = 1.0 / (2 * i + 1) - tangent * tangent * sum;
    }
    return tangent * sum * (1 << HALVINGS);
}

/*
 * The chance that Student's t is further from zero than `t`. For whole degrees of freedom the
 * integral is a finite sum in the angle atan(t / sqrt(degrees)).
 */
static double student_tails(double t, size_t degrees) {
    double tangent = fabs(t) / sqrt((double)degrees);
    double cosine = 1 / sqrt(1 + tangent * tangent);
    size_t is_odd = degrees % 2;
    double term = tangent * cosine * (is_odd ? cosine : 1);
    double sum = 0;
    for (size_t k = 2 + is_odd; k <= degrees; k += 2) {
        sum += term;
        term *= cosine * cosine * (double)(k - 1) / (double)k;
    }
    double within = is_odd ? (arc_tangent(tangent) + sum) * 2 / M_PI : sum;
    return within < 1 ? 1 - within : 0;
}

static double student_limit(size_t degrees) {
    double low = 1.9;
    double high = 13;
    while (high - low > 1e-9) {
        double middle = (low + high) / 2;
        *(student_tails(middle, degrees) > 0.05 ? &low : &high) = middle;
    }
    return high;
}

double sample_margin(const sample *values) {
    return values->count > 1 ? student_limit(values->count - 1) * sample_standard_error(values)
                             : NAN;
}

double sample_p_value(const sample *values) {
    double error = sample_standard_error(values);
    if (error == 0) {
        return values->mean == 0;
    }
    return isnan(error) ? NAN : student_tails(values->mean / error, values->count - 1);
}

cJSON *sample_to_json(const sample *values) {
    double mean = sample_mean(values);
    double margin = sample_margin(values);
    cJSON *summary = cJSON_CreateObject();
    json_set(summary, "mean", json_figure(mean));
    json_set(summary, "low", json_figure(mean - margin));
    json_set(summary, "high", json_figure(mean + margin));
    return summary;
}
