/* Ctrl-C and SIGTERM as a request to stop, so that long work can report what it has. */
#ifndef SIM_JOBS_INTERRUPT_H
#define SIM_JOBS_INTERRUPT_H

#include <stdbool.h>

/* From now on the signals only set the flag. One that the program inherited as ignored stays so. */
void interrupt_watch(void);
bool interrupt_is_pending(void);

/* Clears the flag for a short last step, which a further Ctrl-C stops in turn. */
void interrupt_resume(void);

/* Whether there has been one at all. The command then ends with STATUS_INTERRUPTED. */
bool interrupt_has_happened(void);

#endif
