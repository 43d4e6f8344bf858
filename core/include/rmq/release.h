/* The releases of the Java client that the core can behave as. All of them are static data. */
#ifndef RMQ_RELEASE_H
#define RMQ_RELEASE_H

#include <stdbool.h>
#include <stddef.h>

#include "rmq/version.h"

RMQ_BEGIN_DECLS
typedef struct rmq_release rmq_release;

/*
 * The release that `version` ("4.9.8") names or, if it is not listed, the nearest earlier one.
 * NULL when the text is not MAJOR.MINOR.PATCH, or lies before 4.3.0.
 */
const rmq_release *rmq_release_find(const char *version);

/* The listed releases, oldest first; NULL past the end. */
const rmq_release *rmq_release_at(size_t index);

const char *rmq_release_name(const rmq_release *release);

/* Whether the core has been compared, send for send, with the published jar of exactly `version`.
 */
bool rmq_release_is_verified(const char *version);

RMQ_END_DECLS
#endif
