#include "cli/study_output.h"

#include "views/report/report.h"

bool prepare_out_folder(const arguments *given, problem *trouble) {
    const char *folder = arguments_get(given, "out");
    if (arguments_get(given, "shard")) {
        return true;
    }
    return folder ? make_folder(folder, trouble)
                  : !arguments_get(given, "png") ||
                        problem_set(trouble, STATUS_BAD_INPUT, "--png needs --out DIR");
}

void show_study(const cJSON *report, const study_views *views, const arguments *given,
                problem *trouble) {
    rmq_buffer out = EMPTY_BUFFER;
    (arguments_get(given, "json") ? put_json : views->put_text)(&out, report);
    print_and_free(&out, trouble);
    plot_folder folder = {arguments_get(given, "out"), arguments_get(given, "png") != NULL};
    if (folder.path) {
        rmq_buffer json = EMPTY_BUFFER;
        put_json(&json, report);
        file_set_add(&folder.files, folder.path, views->json_name, rmq_buffer_span(&json));
        rmq_buffer_free(&json);
        views->draw(report, &folder);
        plot_folder_commit(&folder, trouble);
    }
}
