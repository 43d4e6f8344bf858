#include "views/plots/assets.h"

#include <stdio.h>

#include "support/alloc.h"
#include "support/problem.h"

static const struct {
    const char *name;
    const char *text;
} ASSETS[] = {
#include "plot_assets.h"
};

const char *plot_asset(const char *name) {
    for (size_t i = 0; i < RMQ_COUNT(ASSETS); i++) {
        if (strcmp(ASSETS[i].name, name) == 0) {
            return ASSETS[i].text;
        }
    }
    (void)fprintf(stderr, "rmqsim: plots/%s was not built in. This is a bug in rmqsim\n", name);
    exit(STATUS_INVARIANT_BROKE);
}
