#include "cli/single_run.h"

#include "views/report/report.h"
#include "views/report/sends_csv.h"
#include "views/report/text_report.h"
#include "views/report/trace.h"

/* The listeners of one run, and the files that they write. */
typedef struct outputs {
    run_listener *listeners;
    story told;
    timeline course;
    output_file *sends_file;
    sends_csv sends;
    outcome *rehearsal;
    output_file *trace_file;
    trace_writer trace;
} outputs;

static bool open_outputs(outputs *to, const scenario *plan, const arguments *given,
                         problem *trouble) {
    bool has_folder = arguments_get(given, "out") != NULL;
    const char *sends_path = arguments_get(given, "sends");
    const char *trace_path = arguments_get(given, "trace");
    story_init(&to->told, plan, NULL);
    timeline_init(&to->course, plan, has_folder, &to->told.listener);
    to->listeners = arguments_get(given, "json") && !has_folder ? NULL : &to->course.listener;
    if (sends_path && (to->sends_file = output_file_open(sends_path, trouble))) {
        sends_csv_init(&to->sends, plan, to->sends_file, to->listeners);
        to->listeners = &to->sends.listener;
    }
    if (trace_path && (to->trace_file = output_file_open(trace_path, trouble))) {
        trace_writer_init(&to->trace, plan, to->trace_file, to->listeners);
        to->listeners = &to->trace.listener;
    }
    return trouble->status == STATUS_OK;
}

/* A row says how many copies are left in the end, and is written long before that is known. */
static void prepare_copies(outputs *to, const scenario *plan, const run_method *method) {
    bool can_lose = plan->has_replicas;
    VECTOR_EACH (const broker_spec, broker, &plan->brokers) {
        can_lose |= broker->can_lose_writes;
    }
    to->sends.is_blind = !method->rehearse;
    if (to->sends_file && method->rehearse && can_lose) {
        to->sends.foresight = to->rehearsal = method->rehearse(plan);
    }
}

static void close_files(outputs *to, bool has_run, problem *trouble) {
    if (has_run) {
        output_file_commit(to->sends_file, trouble);
        output_file_commit(to->trace_file, trouble);
    } else {
        output_file_discard(to->sends_file);
        output_file_discard(to->trace_file);
    }
    sends_csv_free(&to->sends);
    outcome_free(to->rehearsal);
}

static void print_report(const cJSON *report, const outputs *to, const arguments *given,
                         problem *trouble) {
    rmq_buffer out = EMPTY_BUFFER;
    if (arguments_get(given, "json")) {
        put_json(&out, report);
    } else {
        text_report_put(&out, report, &to->told, &to->course);
    }
    print_and_free(&out, trouble);
}

exit_status single_run(const scenario *plan, const run_method *method, const arguments *given,
                       problem *trouble) {
    outputs to = {0};
    outcome *result = NULL;
    if (open_outputs(&to, plan, given, trouble)) {
        prepare_copies(&to, plan, method);
        result = method->run(plan, to.listeners, method->context);
        timeline_finish(&to.course);
    }
    cJSON *report = result ? report_build(result, trouble) : NULL;
    if (report && method->trim) {
        method->trim(report);
    }
    if (report) {
        print_report(report, &to, given, trouble);
    }
    exit_status status = report_passed(report) ? STATUS_OK : STATUS_EXPECTATION_FAILED;
    close_files(&to, result != NULL, trouble);
    if (report && method->conclude && trouble->status == STATUS_OK) {
        method->conclude((report_sources){result, report, &to.told, &to.course}, method->context,
                         trouble);
    }
    timeline_free(&to.course);
    story_free(&to.told);
    cJSON_Delete(report);
    outcome_free(result);
    return status;
}
