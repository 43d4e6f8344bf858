#include "views/explain/steps.h"

#include <inttypes.h>

#include "support/duration.h"
#include "support/json_parts.h"
#include "views/explain/findings.h"
#include "views/report/story.h"

enum { MAX_FAULTS_AT_START = 6 };

rmq_buffer *steps_add(step_list *steps, int64_t at_us, const char *topic) {
    step *added = VECTOR_ADD(steps);
    *added = (step){at_us, topic, EMPTY_BUFFER};
    return &added->text;
}

void steps_add_faults_in_force(step_list *steps, const recent_faults *faults,
                               const run_event *event) {
    size_t count = 0;
    for (size_t i = faults->recent.count; i-- > 0 && count < MAX_FAULTS_AT_START;) {
        const recent_fault *each = &faults->recent.items[i];
        const fault_spec *fault = &faults->plan->faults.items[each->fault];
        if (each->span.to_us == NEVER_US &&
            fault_concerns(faults->plan, fault, event->producer, NO_INDEX)) {
            rmq_buffer *out = steps_add(steps, event->at_us, "fault");
            text_put(out, "In force since %s: ", duration_text(each->span.from_us).text);
            fault_put(out, fault);
            text_put(out, ".");
            count++;
        }
    }
}

cJSON *steps_json(step_list *steps, const scenario *plan, const char *subject, int64_t number,
                  const char *summary) {
    cJSON *whole = cJSON_CreateObject();
    cJSON_AddNumberToObject(whole, "format", FINDINGS_FORMAT);
    cJSON_AddStringToObject(whole, "scenario", plan->name);
    cJSON_AddNumberToObject(whole, "seed", (double)plan->seed);
    cJSON_AddNumberToObject(whole, subject, (double)number);
    cJSON_AddStringToObject(whole, "summary", summary);
    cJSON *list = cJSON_AddArrayToObject(whole, "steps");
    VECTOR_EACH (step, each, steps) {
        cJSON *entry = json_add_object(list);
        cJSON_AddNumberToObject(entry, "atMs", us_to_ms(each->at_us));
        cJSON_AddStringToObject(entry, "about", each->topic);
        cJSON_AddStringToObject(entry, "text", rmq_buffer_text(&each->text));
    }
    return whole;
}

static const char *question_of(const char *harm_name) {
    static const char *const QUESTIONS[][2] = {{"failed", "failed"},
                                               {"lost", "is lost"},
                                               {"duplicated", "is duplicated"},
                                               {"notStoreOk", "is not store-ok"},
                                               {"neverVisible", "never appeared"},
                                               {"visibleTwice", "appeared more than once"},
                                               {"visibleWithoutCommit", "appeared"}};
    size_t i = 0;
    while (i + 1 < RMQ_COUNT(QUESTIONS) && strcmp(QUESTIONS[i][0], harm_name) != 0) {
        i++;
    }
    return QUESTIONS[i][1];
}

void steps_put(rmq_buffer *out, const cJSON *whole) {
    text_put_wrapped(out, "", figure_at(whole, "summary")->valuestring);
    text_put(out, "\n");
    char *shown_time = must_copy("");
    JSON_EACH (entry, figure_at(whole, "steps")) {
        char *time = text_format("%.3f s", figure_value(entry, "atMs") / 1000);
        char *label = text_format("%12s  %-9s", strcmp(time, shown_time) != 0 ? time : "",
                                  figure_at(entry, "about")->valuestring);
        text_put_wrapped(out, label, figure_at(entry, "text")->valuestring);
        free(label);
        free(shown_time);
        shown_time = time;
    }
    free(shown_time);
    JSON_EACH (entry, figure_at(whole, "causes")) {
        text_put(out, "\nWhy it %s\n", question_of(json_text_at(entry, "harm")));
        labelled_rows_put(out, finding_table(entry, NULL));
    }
}

void steps_free(step_list *steps) {
    VECTOR_EACH (step, each, steps) {
        rmq_buffer_free(&each->text);
    }
    free(steps->items);
}

void instance_put(rmq_buffer *out, const scenario *plan, instance_id who) {
    text_put(out, "%s", producer_name(plan, who.producer));
    if (plan->producers.items[who.producer].instances > 1) {
        text_put(out, " instance %" PRId64, who.instance);
    }
}
