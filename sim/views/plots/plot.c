#include "views/plots/plot.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

#include "support/text.h"
#include "views/plots/assets.h"
#include "views/plots/gnuplot.h"

plot plot_begin(const char *name, int width, int height) {
    plot figure = {name, EMPTY_BUFFER, EMPTY_BUFFER};
    text_put(&figure.variables, "name = \"%s\"\nwidth = %d\nheight = %d\n", name, width, height);
    return figure;
}

static void put_number(rmq_buffer *out, double value) {
    text_put(out, isfinite(value) ? "%.10g" : "NaN", value);
}

void plot_set_number(plot *figure, const char *variable, double value) {
    text_put(&figure->variables, "%s = ", variable);
    put_number(&figure->variables, value);
    text_put(&figure->variables, "\n");
}

static void declare_array(plot *figure, const char *variable, size_t count) {
    text_put(&figure->variables, "%s_count = %zu\narray %s[%zu]\n", variable, count, variable,
             count ? count : 1);
}

void plot_set_numbers(plot *figure, const char *variable, const int64_t *values, size_t count) {
    declare_array(figure, variable, count);
    for (size_t i = 0; i < count; i++) {
        text_put(&figure->variables, "%s[%zu] = %" PRId64 "\n", variable, i + 1, values[i]);
    }
}

/* gnuplot runs `commands` and expands @macros even inside quotes, but not their octal escapes. */
static void put_string(rmq_buffer *out, const char *text, size_t max_width) {
    static const char WORD_JOINER[] = "\xE2\x81\xA0";
    char *shown = text_shortened(text, max_width);
    text_put(out, "\"");
    for (const char *at = shown; *at; at++) {
        if (*at == '`' || *at == '@') {
            text_put(out, "\\%o", *at);
        } else {
            text_put(out, "%s%c", *at == '"' || *at == '\\' ? "\\" : "", *at);
        }
        /* Its SVG driver passes these on, as character codes or as broken XML. */
        if (strncmp(at, "&#", 2) == 0 || strncmp(at, "\\U+", 3) == 0 ||
            strncmp(at, "]]>", 3) == 0) {
            text_put(out, "%s", WORD_JOINER);
        }
    }
    text_put(out, "\"\n");
    free(shown);
}

void plot_set_text(plot *figure, const char *variable, size_t max_width, const char *format, ...) {
    va_list values;
    va_start(values, format);
    char *text = text_format_list(format, values);
    va_end(values);
    text_put(&figure->variables, "%s = ", variable);
    put_string(&figure->variables, text, max_width);
    free(text);
}

void plot_set_texts(plot *figure, const char *variable, const char *const *texts, size_t count,
                    size_t max_width) {
    declare_array(figure, variable, count);
    for (size_t i = 0; i < count; i++) {
        text_put(&figure->variables, "%s[%zu] = ", variable, i + 1);
        put_string(&figure->variables, texts[i], max_width);
    }
}

static void end_table(plot *figure) {
    if (!figure->table) {
        return;
    }
    /* gnuplot would run on into the next table. */
    text_put(&figure->data, "%s\n\n", figure->row_count ? "" : "NaN\n");
    text_put(&figure->variables, "%s_rows = %zu\n", figure->table, figure->row_count);
}

void plot_begin_table(plot *figure, const char *table, const char *headings) {
    end_table(figure);
    figure->table = table;
    figure->row_count = 0;
    text_put(&figure->data, "# %s\n# columns: %s\n", table, headings);
}

void plot_add_row(plot *figure, const double *values, size_t count) {
    for (size_t i = 0; i < count; i++) {
        put_number(&figure->data, values[i]);
        rmq_buffer_put_char(&figure->data, i + 1 < count ? ' ' : '\n');
    }
    figure->row_count++;
}

static char *script_of(plot *figure) {
    char *file = text_format("%s.gp", figure->name);
    char *script =
        text_format("# `gnuplot %s` draws %s.svg from %s.dat.\n"
                    "# `gnuplot -e 'format=\"png\"' %s` draws a PNG.\n\n%s\n%s\n%s",
                    file, figure->name, figure->name, file, rmq_buffer_text(&figure->variables),
                    plot_asset("style.gp"), plot_asset(file));
    free(file);
    return script;
}

static void add_file(plot_folder *folder, const char *name, const char *extension, rmq_span bytes) {
    char *file = text_format("%s.%s", name, extension);
    file_set_add(&folder->files, folder->path, file, bytes);
    free(file);
}

static void note_undrawn(plot_folder *folder, const char *name, const char *format) {
    char *file = text_format("%s.%s", name, format);
    file_set_note_leftover(&folder->files, folder->path, file);
    free(file);
}

/* The data goes along with the commands, because its file is not in place yet. */
static bool draw(plot *figure, const char *script, const char *format, plot_folder *folder,
                 rmq_buffer *copy) {
    if (folder->lacks_gnuplot || folder->files.failure.status != STATUS_OK) {
        return false;
    }
    char *commands = text_format("$data << END\n%sEND\ndata = \"$data\"\nformat = \"%s\"\n%s",
                                 rmq_buffer_text(&figure->data), format, script);
    rmq_buffer image = EMPTY_BUFFER;
    problem failure = {0};
    gnuplot_result result = gnuplot_run(figure->name, rmq_span_of(commands), &image, &failure);
    if (failure.status != STATUS_OK) {
        problem_set(result == GNUPLOT_REFUSED ? &folder->drawing : &folder->files.failure,
                    failure.status, "%s", failure.text);
    }
    folder->lacks_gnuplot = result == GNUPLOT_MISSING;
    if (result == GNUPLOT_DREW) {
        add_file(folder, figure->name, format, rmq_buffer_span(&image));
        if (copy) {
            rmq_buffer_put(copy, rmq_buffer_span(&image));
        }
    }
    rmq_buffer_free(&image);
    free(commands);
    return result == GNUPLOT_DREW;
}

void plot_save(plot *figure, plot_folder *folder, rmq_buffer *svg) {
    end_table(figure);
    char *script = script_of(figure);
    add_file(folder, figure->name, "gp", rmq_span_of(script));
    add_file(folder, figure->name, "dat", rmq_buffer_span(&figure->data));
    if (!draw(figure, script, "svg", folder, svg)) {
        note_undrawn(folder, figure->name, "svg");
    }
    if (!folder->wants_png || !draw(figure, script, "png", folder, NULL)) {
        note_undrawn(folder, figure->name, "png");
    }
    free(script);
    rmq_buffer_free(&figure->variables);
    rmq_buffer_free(&figure->data);
}

bool plot_folder_commit(plot_folder *folder, problem *trouble) {
    if (!file_set_commit(&folder->files, trouble)) {
        return false;
    }
    if (folder->lacks_gnuplot) {
        (void)fputs("rmqsim: the plots were not drawn because gnuplot is missing; install it with "
                    "`apt-get install gnuplot-nox` or `brew install gnuplot`\n",
                    stderr);
    }
    return folder->drawing.status == STATUS_OK ||
           problem_set(trouble, folder->drawing.status, "%s", folder->drawing.text);
}
