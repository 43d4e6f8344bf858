/* Which stretch of the log is replayed, and for which topic. */
#include "tools/import/evidence/log_time.h"
#include "tools/import/infer/replay.h"

#define QUIET_MS (11 * MS_PER_MINUTE) /* longer than 4.x isolates a broker */
#define LONGEST_MS (2 * MS_PER_HOUR)
#define AFTERMATH_MS (3 * MS_PER_MINUTE)

enum { SEND_WEIGHT = 100 };

typedef struct incident {
    int64_t first_ms;
    int64_t last_ms;
    int64_t weight;
} incident;

/* A consumer's topic is chosen only when nothing else is known. */
static void choose_topic(replay *plan, int64_t from_ms, int64_t to_ms) {
    evidence *found = plan->found;
    int64_t *weights = must_allocate(MAX_NAMES + 1, sizeof *weights);
    VECTOR_EACH (const log_fact, seen, &found->seen.all) {
        if (is_about_send(seen) && seen->last_ms >= from_ms && seen->at_ms <= to_ms) {
            weights[seen->is.topic] += (int64_t)seen->count * (is_trouble(seen) ? SEND_WEIGHT : 1);
        }
    }
    size_t troubled = 0;
    weights[0] = 0;
    plan->topic = 0;
    for (name_id id = 1; id <= found->topics.count; id++) {
        const topic_facts *facts = &found->topic_facts[id];
        troubled += weights[id] >= SEND_WEIGHT;
        weights[id] += facts->has_route + 2 * facts->is_published + 4 * (id == found->given_topic);
        if (!is_routine_topic(found->topics.texts[id]) && weights[id] > weights[plan->topic]) {
            plan->topic = id;
        }
    }
    free(weights);
    if (found->options.topic) {
        plan->topic = names_add(&found->topics, rmq_span_of(found->options.topic));
    }
    if (troubled > 1 && from_ms != FROM_THE_START) {
        evidence_note(found, "Left out: sends to other topics; %zu had trouble. --topic chooses.",
                      troubled);
    }
}

static bool is_incident(const replay *plan, const log_fact *seen) {
    if (seen->is.symptom == SAW_ISOLATION) {
        return true;
    }
    bool is_placed = seen->is.broker || is_about_name_server(plan->found, seen) ||
                     (seen->is.address && !plan->found->topic_facts[plan->topic].has_route);
    return is_trouble(seen) &&
           (is_about_send(seen) ||
            (is_placed && seen->is.symptom != SAW_NO_ROUTE && seen->is.symptom < SAW_INTERRUPT));
}

static int by_start(const void *a, const void *b) {
    return ORDER_OF(((const incident *)a)->first_ms, ((const incident *)b)->first_ms);
}

/* Trouble with less than QUIET_MS between is one incident; the one that hit most sends wins. */
static incident worst_incident(const replay *plan, int64_t from_ms, int64_t to_ms, size_t *count) {
    const evidence *found = plan->found;
    VECTOR(incident) moments = {0};
    VECTOR_EACH (const log_fact, seen, &found->seen.all) {
        if (is_incident(plan, seen) && seen->at_ms >= from_ms && seen->at_ms <= to_ms) {
            *VECTOR_ADD(&moments) =
                (incident){began_ms(seen), seen->last_ms,
                           (int64_t)seen->count * (is_about_send(seen) ? SEND_WEIGHT : 1)};
        }
    }
    VECTOR_EACH (const route_change, change, &found->route_changes) {
        if (change->topic == plan->topic && change_matters(change) && change->at_ms >= from_ms &&
            change->at_ms <= to_ms) {
            *VECTOR_ADD(&moments) = (incident){change->at_ms, change->at_ms, 1};
        }
    }
    VECTOR_SORT(&moments, by_start);
    incident worst = {0};
    incident current = {0};
    for (size_t i = 0; i < moments.count; i++) {
        if (i == 0 || moments.items[i].first_ms - current.last_ms > QUIET_MS) {
            current = moments.items[i];
            ++*count;
        } else {
            current.last_ms = most(current.last_ms, moments.items[i].last_ms);
            current.weight += moments.items[i].weight;
        }
        worst = current.weight > worst.weight ? current : worst;
    }
    free(moments.items);
    return worst;
}

/* A time without a date is its first occurrence from the start of the log on. */
static int64_t bound_ms(const replay *plan, const char *text, int64_t otherwise) {
    log_time given;
    if (!text || !log_time_parse_option(text, &given)) {
        return otherwise;
    }
    if (given.day_ms && plan->has_dates) {
        return given.day_ms + given.second_ms;
    }
    int64_t start_ms = NEVER;
    int64_t end_ms = FROM_THE_START;
    VECTOR_EACH (const log_file, log, &plan->found->logs) {
        start_ms = least(start_ms, log->first_ms);
        end_ms = most(end_ms, log->last_ms);
    }
    int64_t time_ms = start_ms - start_ms % MS_PER_DAY + given.second_ms;
    return time_ms < start_ms && time_ms + MS_PER_DAY <= end_ms ? time_ms + MS_PER_DAY : time_ms;
}

static void survey_logs(replay *plan) {
    VECTOR_EACH (const log_file, log, &plan->found->logs) {
        plan->has_dates |= log->has_dates;
        plan->has_times |= log->has_times;
        plan->shows_routes |= log->has_info_lines;
        plan->blur_ms = log->is_coarse ? MS_PER_SECOND : plan->blur_ms;
    }
}

static void cut_out(replay *plan, incident chosen, int64_t to_ms) {
    evidence *found = plan->found;
    plan->first_ms = chosen.first_ms;
    plan->last_ms = least(chosen.last_ms, chosen.first_ms + LONGEST_MS);
    if (plan->last_ms < chosen.last_ms) {
        to_ms = plan->last_ms;
        evidence_note(found, "Left out: all after the first 2 hours. --from and --to choose.");
    }
    to_ms = least(to_ms, plan->last_ms + AFTERMATH_MS);
    for (size_t i = 0; i < found->seen.all.count && found->seen.all.items[i].at_ms <= to_ms; i++) {
        log_fact *seen = &found->seen.all.items[i];
        if (seen->is.symptom == SAW_START && seen->at_ms <= plan->first_ms + plan->blur_ms) {
            plan->started_ms = seen->at_ms;
        }
        if (seen->is.symptom == SAW_SHUTDOWN && seen->at_ms >= plan->last_ms - plan->blur_ms) {
            plan->shutdown_ms = least(plan->shutdown_ms, seen->at_ms);
        }
        if (seen->at_ms >= plan->first_ms) {
            plan->seen = plan->seen ? plan->seen : seen;
            plan->seen_count++;
            plan->last_send_ms = is_about_send(seen) && is_trouble(seen)
                                     ? most(plan->last_send_ms, seen->last_ms)
                                     : plan->last_send_ms;
            plan->logs_attempts |= seen->is.witness == BY_ATTEMPT || seen->is.witness == BY_EXPIRY;
        }
    }
    VECTOR_EACH (const route_change, change, &found->route_changes) {
        if (change->topic == plan->topic && (change->at_ms <= to_ms || !plan->changes.count ||
                                             change->at_ms == plan->changes.items[0].at_ms)) {
            *VECTOR_ADD(&plan->changes) = *change;
        }
    }
}

static bool refuse_quiet_log(const replay *plan) {
    const evidence *found = plan->found;
    if (found->other_language && found->seen.all.count == 0) {
        return problem_set(plan->trouble, STATUS_BAD_INPUT,
                           "nothing to replay: this looks like a log of the %s client, and rmqsim "
                           "models the Java client",
                           found->other_language);
    }
    bool is_clients = found->seen.all.count > 0 || found->route_changes.count > 0;
    return problem_set(
        plan->trouble, STATUS_BAD_INPUT,
        "nothing to replay: the log shows no failed send, lost connection or change of route%s",
        found->options.from || found->options.to ? " between --from and --to"
        : is_clients                             ? "; a slow send that succeeds leaves no line"
                     : ", and no line of a RocketMQ producer at all; try "
                       "~/logs/rocketmqlogs/rocketmq_client.log");
}

bool replay_choose_incident(replay *plan) {
    evidence *found = plan->found;
    survey_logs(plan);
    choose_topic(plan, FROM_THE_START, NEVER);
    if (found->logs.count == 0) {
        return true;
    }
    int64_t to_ms = bound_ms(plan, found->options.to, NEVER) + MS_PER_SECOND - 1;
    size_t count = 0;
    incident chosen =
        worst_incident(plan, bound_ms(plan, found->options.from, FROM_THE_START), to_ms, &count);
    if (count == 0) {
        return refuse_quiet_log(plan);
    }
    if (count > 1) {
        evidence_note(found,
                      "Left out: all but the worst of the log's %zu incidents. --from and "
                      "--to choose another.",
                      count);
    }
    if (!plan->has_times) {
        evidence_note(found,
                      "Assumed: the log has no times, so its failures came one after another.");
    }
    choose_topic(plan, chosen.first_ms, chosen.last_ms);
    cut_out(plan, chosen, to_ms);
    return true;
}
