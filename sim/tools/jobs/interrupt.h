/* Ctrl-C and SIGTERM as a request to stop, so that long work can report what it has. */
#ifndef SIM_TOOLS_JOBS_INTERRUPT_H
#define SIM_TOOLS_JOBS_INTERRUPT_H

#include <stdbool.h>

/* From now on the signals only set the flag. One that the program inherited as ignored stays so. */
void interrupt_watch(void);

/* A command that finds it so ends with STATUS_INTERRUPTED. */
bool interrupt_has_happened(void);

#endif
