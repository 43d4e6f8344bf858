/* One reader for each kind of file. Each adds to the evidence, and closes `source`. */
#ifndef SIM_TOOLS_IMPORT_READ_READERS_H
#define SIM_TOOLS_IMPORT_READ_READERS_H

#include "tools/import/evidence/evidence.h"

/* The client's or an application's log, streamed. */
bool log_read(evidence *found, byte_source *source, problem *trouble);

/* What `mqadmin topicRoute` printed, in either of its formats. */
bool route_file_read(evidence *found, byte_source *source, problem *trouble);

/* broker.conf, Spring properties or YAML, JVM flags, or Java setter calls. */
bool config_read(evidence *found, byte_source *source, problem *trouble);

#endif
