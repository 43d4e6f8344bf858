/*
 * The course of a managed request, from its first call to its caller's answer. The retry stands
 * outside the breaker, and what both give up on goes to the outbox. One instance's workload has
 * one.
 */
#ifndef SIM_MODEL_APP_COURSE_H
#define SIM_MODEL_APP_COURSE_H

#include "model/app/driver.h"

typedef struct course course;

/* It borrows `work`. Only the outbox outlasts a halt. */
course *course_create(driver *work, random_stream jitter);
void course_start(course *own);
void course_halt(course *own, bool is_orderly);
void course_free(course *own); /* after a halt; takes NULL too */

/* Both take over the caller's hold on the request. `thread` is free again when it says so. */
void course_begin(sender *thread, request_record *request);
void course_turn_away(course *own, request_record *request, request_obstacle obstacle,
                      int64_t answered_us);

void course_see_result(const send_record *send);
bool course_has_outboxed(const course *own);

#endif
