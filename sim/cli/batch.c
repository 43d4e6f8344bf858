#include "cli/batch.h"

#include <stdio.h>

#include "support/output_file.h"
#include "tools/jobs/interrupt.h"
#include "tools/jobs/shard_part.h"

bool batch_workers(const arguments *given, size_t *workers, problem *trouble) {
    int64_t count = (int64_t)available_processors();
    bool is_valid = arguments_number(given, "jobs", 1, MAX_WORKERS, &count, trouble);
    *workers = (size_t)count;
    return is_valid;
}

static bool read_shard(const char *text, shard *share, problem *trouble) {
    rmq_span rest = rmq_span_of(text);
    int64_t index;
    int64_t count;
    if (!rmq_span_to_int(rmq_span_split(&rest, '/'), &index) || !rest.data ||
        !rmq_span_to_int(rest, &count) || index < 1 || index > count || count > MAX_SHARDS) {
        return problem_set(trouble, STATUS_BAD_INPUT,
                           "--shard takes I/N, with I from 1 to N and N up to %d, as in 2/8; not "
                           "`%s`",
                           MAX_SHARDS, text);
    }
    *share = (shard){(size_t)index - 1, (size_t)count};
    return true;
}

/* Those that say what to print and write. `merge` uses them unless it is given its own. */
static cJSON *options_for_merge(const arguments *given) {
    cJSON *options = cJSON_CreateObject();
    for (const option *each = merge_command.options; each->name; each++) {
        const char *value = arguments_get(given, each->name);
        if (value && strcmp(each->name, "jobs") != 0) {
            cJSON_AddStringToObject(options, each->name, value);
        }
    }
    return options;
}

static void print_part(const command *self, const job_pool *pool, const job_results *results,
                       const arguments *given, problem *trouble) {
    cJSON *options = options_for_merge(given);
    rmq_buffer out = EMPTY_BUFFER;
    part_put(&out, &(part_heading){self->name, pool->context, options, pool->share}, results);
    if (print_and_free(&out, trouble)) {
        fprintf(stderr,
                "rmqsim: shard %zu/%zu did %zu of its %zu runs; `rmqsim merge` gives the "
                "verdict\n",
                pool->share.index + 1, pool->share.count, results->done_count,
                shard_size(pool->share, results->count));
    }
    cJSON_Delete(options);
}

exit_status batch_run(const command *self, const cJSON *work, size_t job_count,
                      const arguments *given, problem *trouble) {
    const batch_steps *steps = self->batch;
    const char *share = arguments_get(given, "shard");
    job_pool pool = {steps->run, work,
                     .cpu_limit_s = steps->cpu_limit_s ? steps->cpu_limit_s(work) : 0};
    if (job_count > MAX_JOBS) {
        problem_set(trouble, STATUS_BAD_INPUT, "that makes %zu runs; the limit is %d", job_count,
                    MAX_JOBS);
        return trouble->status;
    }
    if (!batch_workers(given, &pool.workers, trouble) ||
        (share && !read_shard(share, &pool.share, trouble))) {
        return trouble->status;
    }
    progress meter = progress_begin(self->name, shard_size(pool.share, job_count));
    pool.meter = &meter;
    job_results results = job_pool_run(&pool, job_count, trouble);
    bool has_run = trouble->status == STATUS_OK;
    progress_erase(&meter);
    exit_status status = STATUS_OK;
    if (has_run && share) {
        print_part(self, &pool, &results, given, trouble);
    } else if (has_run) {
        status = steps->conclude(work, &results, given, trouble);
    }
    job_results_free(&results);
    return interrupt_has_happened() ? STATUS_INTERRUPTED : status;
}
