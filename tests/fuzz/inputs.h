/* Loading and importing as the targets need it: input is taken, or refused with a message. */
#ifndef FUZZ_INPUTS_H
#define FUZZ_INPUTS_H

#include "fuzz.h"
#include "model/scenario/scenario.h"
#include "support/json_file.h"
#include "tools/import/import.h"

static inline void check_verdict(bool is_taken, const problem *trouble) {
    MUST(trouble->status == (is_taken ? STATUS_OK : STATUS_BAD_INPUT));
    MUST(is_taken || trouble->text[0]);
}

static inline scenario *load_scenario(rmq_span bytes, problem *trouble) {
    cJSON *json = json_text_parse("fuzz.json", bytes, trouble);
    scenario *plan = json ? scenario_load(json, "fuzz.json", trouble) : NULL;
    cJSON_Delete(json);
    check_verdict(plan != NULL, trouble);
    return plan;
}

/* Whatever an import writes must load. */
static inline void check_import(import_input kind, const char *name, rmq_span bytes) {
    problem trouble = {0};
    rmq_buffer text = EMPTY_BUFFER;
    rmq_buffer summary = EMPTY_BUFFER;
    evidence *found = evidence_create(&(import_options){0});
    bool is_imported = import_read(found, kind, byte_source_of(name, bytes), &trouble) &&
                       import_finish(found, &text, &summary, &trouble);
    evidence_destroy(found);
    rmq_buffer_free(&summary);
    check_verdict(is_imported, &trouble);
    if (is_imported) {
        scenario *plan = load_scenario(rmq_buffer_span(&text), &trouble);
        if (!plan) {
            problem_print(&trouble);
        }
        MUST(plan);
        scenario_free(plan);
    }
    rmq_buffer_free(&text);
}

#endif
