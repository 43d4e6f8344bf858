/* Changes that might help requests and transactions. */
#include "support/duration.h"
#include "support/json_parts.h"
#include "tools/remedies/candidates.h"

/* What the workload and the broker are like. A rule needs all that it names. */
enum {
    RETRIES = 1 << 0,
    RETRIES_TWICE = 1 << 1,
    MAY_RETRY = 1 << 2, /* and does not */
    NO_BACK_OFF = 1 << 3,
    HAS_BREAKER = 1 << 4,
    MAY_BREAK = 1 << 5,
    MAY_OUTBOX = 1 << 6,
    HAS_RATE = 1 << 7,
    CHECK_LIES = 1 << 8,
    CHECK_IS_SLOW = 1 << 9,
    BATCHES_OPS = 1 << 10,
    QUEUES_LONG = 1 << 11,
    OUTWAITS_DEADLINE = 1 << 12,
    BLOCKS = 1 << 13,
    RETRIES_REFUSALS = 1 << 14, /* the breaker's */
    NARROW_BREAKER = 1 << 15
};

/* What "#" stands for. */
typedef enum amount {
    NO_AMOUNT,
    MORE_TRIES,
    THREADS_X4,
    BACKLOG_X10,
    OPEN_WAIT_FIFTH,
    OUTBOX_LIMIT_X10,
    HALF_OF_DEADLINE,
    SEND_TIMEOUT_X10,
    CHECK_AGE_X10,
    CHECK_MAX_X4,
    IGNORED_AND_REFUSAL
} amount;

#define REOPENING "retryStorm/breakerReopens "
#define STORM "retryStorm/retry " REOPENING
#define GIVEN_UP "undelivered/noRetry undelivered/notRetryable undelivered/retriesUsedUp "
#define LATE "late/waitedForThread late/retries late/slowSend "
#define RESENT "resent/retry resent/outbox "
#define BACK_OFF                                                                                   \
    "@retry.waitDuration=1s @retry.enableExponentialBackoff=true "                                 \
    "@retry.exponentialBackoffMultiplier=2 @retry.enableRandomizedWait=true "                      \
    "@retry.randomizedWaitFactor=0.5"
#define BREAKER "@circuitBreaker.waitDurationInOpenState=10s"

enum { DEFAULT_QUEUE_WAIT_MS = 200, DEFAULT_BREAKER_WINDOW = 100 };

/* A key after "@" is the workload's, after "%" the client's, and after "$" every broker's. */
static const struct {
    const char *troubles; /* harm/symptom, each before a space */
    int needs;
    const char *assignments;
    const char *text;
    amount value;
} RULES[] = {
    {STORM "rejected/circuitOpen ", HAS_BREAKER | RETRIES_REFUSALS, "@retry.ignoreExceptions=#",
     "Do not retry what the breaker refuses", IGNORED_AND_REFUSAL},
    {STORM "resent/retry ", RETRIES | NO_BACK_OFF, BACK_OFF, "Back off between tries, with jitter"},
    {STORM RESENT LATE "rejected/backlogFull ", MAY_BREAK, BREAKER,
     "Add a circuit breaker, which keeps the load away for a while"},
    {STORM "resent/retry late/retries ", RETRIES_TWICE, "@retry.maxAttempts=2", "Make fewer tries"},
    {STORM "resent/retry late/retries ", RETRIES, "@" SINGLE_TRY, "Do not retry"},
    {STORM, QUEUES_LONG, "$waitTimeMillsInSendQueue=200",
     "Let the brokers refuse what has waited 200 ms, and not work on what has been given up"},
    {GIVEN_UP "rejected/backlogFull rejected/circuitOpen ", MAY_OUTBOX, "@outbox.every=5s",
     "Keep what fails or is turned away in an outbox"},
    {STORM "undelivered/retriesUsedUp ", MAY_BREAK | MAY_OUTBOX, BREAKER " @outbox.every=5s",
     "Add a circuit breaker, and keep what it turns away in an outbox"},
    {"undelivered/noRetry ", MAY_RETRY, "@retry.maxAttempts=# " BACK_OFF, "Retry, with back-off",
     MORE_TRIES},
    {"undelivered/retriesUsedUp rejected/circuitOpen ", RETRIES, "@retry.maxAttempts=# " BACK_OFF,
     "Go on trying for longer", MORE_TRIES},
    {"undelivered/notRetryable ", RETRIES,
     "@retry.retryExceptions=null @retry.ignoreExceptions=null", "Retry every exception"},
    {"undelivered/notRun ", 0, "%retryAnotherBrokerWhenNotStoreOK=true",
     "Send such a half message again, to another broker"},
    {"undelivered/notStored ", 0, "@mode=sync", "Send synchronously"},
    {"undelivered/leftInOutbox ", 0, "@outbox.every=1s @outbox.limit=#",
     "Send the outbox more often, and more of it", OUTBOX_LIMIT_X10},
    {"rejected/backlogFull ", 0, "@backlog=#", "Let more requests wait", BACKLOG_X10},
    {"rejected/backlogFull rejected/noThread late/waitedForThread ", HAS_RATE | BLOCKS,
     "@threads=#", "Use more threads", THREADS_X4},
    {"rejected/circuitOpen ", HAS_BREAKER, "@circuitBreaker.waitDurationInOpenState=#",
     "Let the breaker try again sooner", OPEN_WAIT_FIFTH},
    {REOPENING "rejected/circuitOpen ", HAS_BREAKER | NARROW_BREAKER,
     "@circuitBreaker.slidingWindowSize=100 @circuitBreaker.minimumNumberOfCalls=100",
     "Widen the breaker's window, so that a few failures do not open it"},
    {REOPENING "rejected/circuitOpen ", HAS_BREAKER, "@circuitBreaker=null",
     "Do without the breaker"},
    {"late/waitedForThread ", HAS_RATE, "@backlog=0", "Reject at once what finds no thread"},
    {LATE, OUTWAITS_DEADLINE, "%sendMsgTimeout=#", "Give up on a send within the deadline",
     HALF_OF_DEADLINE},
    {RESENT, 0, "%sendMsgTimeout=#", "Wait longer for a send before giving it up",
     SEND_TIMEOUT_X10},
    {"neverVisible/neverDecided neverVisible/checkRolledBack visibleWithoutCommit/checkCommitted "
     "visibleTwice/checkedBeforeEnd ",
     CHECK_LIES, "@transaction.check=truth", "Answer a check-back from the database"},
    {"neverVisible/neverDecided neverVisible/noProducer ", 0, "$transactionCheckMax=#",
     "Let the brokers check more often before they discard", CHECK_MAX_X4},
    {"neverVisible/neverDecided visibleTwice/checkedBeforeEnd ", CHECK_IS_SLOW,
     "%checkThreadPoolMaxSize=32 %checkThreadPoolMinSize=32", "Answer check-backs on more threads"},
    {"visibleTwice/decisionUnread ", BATCHES_OPS, "$transactionOpBatchInterval=100",
     "Write the op records sooner. This narrows the gap, and does not close it"},
    {"visibleTwice/checkedBeforeEnd visibleTwice/decisionUnread neverVisible/checkRolledBack "
     "visibleWithoutCommit/checkCommitted ",
     0, "$transactionTimeOut=#", "Leave a half message alone for longer before checking it",
     CHECK_AGE_X10},
    {"visibleTwice/checkedAgain ", 0, "$flushConsumerOffsetInterval=500",
     "Save the checker's progress sooner. This narrows the gap, and does not close it"},
    {"visibleTwice/secondHalf ", 0, "%retryTimesWhenSendFailed=0",
     "Keep the client from retrying a half message"},
    {"visibleTwice/immunity ", 0, "@properties.CHECK_IMMUNITY_TIME_IN_SECONDS=null",
     "Do without the immunity time"}};

/* What an entry of the findings is about. */
typedef struct subject {
    const scenario *plan;
    size_t producer_index;
    const producer_spec *producer;
    const workload_spec *workload; /* for a mishap, the first of the producer's transactions */
    bool is_of_all_transactions;
    const broker_settings *broker; /* its own, or else the first */
} subject;

static subject subject_of(const scenario *plan, const cJSON *finding) {
    size_t index = scenario_find(plan, NODE_PRODUCER, json_text_at(finding, "producer"));
    const producer_spec *producer = &plan->producers.items[index];
    size_t broker = figure_at(finding, "broker")
                        ? scenario_find(plan, NODE_BROKER, json_text_at(finding, "broker"))
                        : 0;
    subject about = {plan,
                     index,
                     producer,
                     &producer->workloads.items[json_whole_at(finding, "workload")],
                     !figure_at(finding, "workload"),
                     &plan->brokers.items[broker].settings};
    while (about.is_of_all_transactions && !about.workload->is_transaction) {
        about.workload++;
    }
    return about;
}

static int traits_of(const subject *about) {
    const workload_spec *workload = about->workload;
    bool has_result = workload->mode != RMQ_ONEWAY;
    int64_t tries = workload->retry.max_attempts;
    const struct {
        int trait;
        bool holds;
    } traits[] = {
        {RETRIES, tries > 1},
        {RETRIES_TWICE, tries > 2},
        {MAY_RETRY, has_result && tries < 2},
        {NO_BACK_OFF, workload->retry.multiplier <= 1},
        {HAS_BREAKER, workload->breaker.window_size > 0},
        {RETRIES_REFUSALS, tries > 1 && failure_is_in(workload->retry.retried, CALL_NOT_PERMITTED)},
        {NARROW_BREAKER, !workload->breaker.is_time_based &&
                             workload->breaker.window_size < DEFAULT_BREAKER_WINDOW},
        {MAY_BREAK, has_result && workload->breaker.window_size == 0},
        {MAY_OUTBOX, has_result && !workload->is_transaction && workload->outbox.every_us == 0},
        {HAS_RATE, workload->rate > 0},
        {BLOCKS, workload->mode == RMQ_SYNC},
        {CHECK_LIES, workload->transaction.check != CHECK_TRUTH},
        {CHECK_IS_SLOW, workload->transaction.check_time.max_us > 0},
        {BATCHES_OPS, about->broker->release.batches_ops},
        {QUEUES_LONG, about->broker->max_queue_wait_us > DEFAULT_QUEUE_WAIT_MS * US_PER_MS},
        {OUTWAITS_DEADLINE,
         about->producer->config.send_timeout_ms * US_PER_MS >= workload->deadline_us}};
    int found = 0;
    for (size_t i = 0; i < RMQ_COUNT(traits); i++) {
        found |= traits[i].holds ? traits[i].trait : 0;
    }
    return found;
}

static int64_t amount_of(amount value, const subject *about) {
    const workload_spec *workload = about->workload;
    const int64_t amounts[] = {[MORE_TRIES] = later_us(workload->retry.max_attempts, 1) + 4,
                               [THREADS_X4] = 4 * workload->threads,
                               [BACKLOG_X10] = 10 * later_us(workload->backlog, 10),
                               [OPEN_WAIT_FIFTH] = workload->breaker.open_wait_ms / 5,
                               [OUTBOX_LIMIT_X10] = 10 * workload->outbox.limit,
                               [HALF_OF_DEADLINE] = workload->deadline_us / US_PER_MS / 2,
                               [SEND_TIMEOUT_X10] = 10 * about->producer->config.send_timeout_ms,
                               [CHECK_AGE_X10] =
                                   10 * about->broker->transactions.timeout_us / US_PER_MS,
                               [CHECK_MAX_X4] = 4 * about->broker->transactions.check_max};
    return amounts[value];
}

/* What the retry ignores already stays in the list. */
static void put_ignored_and_refusal(rmq_buffer *out, const subject *about) {
    const cJSON *source = about->plan->nodes.items[about->producer->node].source;
    const cJSON *workload = figure_at(source, "workload");
    if (cJSON_IsArray(workload)) {
        workload =
            cJSON_GetArrayItem(workload, (int)(about->workload - about->producer->workloads.items));
    }
    const cJSON *ignored = figure_at(workload, "retry.ignoreExceptions");
    const char *refusal = failure_name(CALL_NOT_PERMITTED);
    if (!cJSON_IsString(ignored) && cJSON_GetArraySize(ignored) == 0) {
        text_put(out, "%s", refusal);
        return;
    }
    text_put(out, "[");
    if (cJSON_IsString(ignored)) {
        text_put(out, "\"%s\",", ignored->valuestring);
    }
    JSON_EACH (name, ignored) {
        text_put(out, "\"%s\",", name->valuestring);
    }
    text_put(out, "\"%s\"]", refusal);
}

static void put_for_workloads(rmq_buffer *out, const subject *about, const char *setting) {
    const cJSON *source = about->plan->nodes.items[about->producer->node].source;
    VECTOR_EACH (const workload_spec, each, &about->producer->workloads) {
        if (about->is_of_all_transactions ? each->is_transaction : each == about->workload) {
            text_put(out, "%sproducers.%zu.workload.", out->size ? " " : "", about->producer_index);
            if (cJSON_IsArray(figure_at(source, "workload"))) {
                text_put(out, "%d.", (int)(each - about->producer->workloads.items));
            }
            text_put(out, "%s", setting);
        }
    }
}

static void put_assignment(rmq_buffer *out, const subject *about, char owner, const char *setting) {
    const char *gap = out->size ? " " : "";
    if (owner == '@') {
        put_for_workloads(out, about, setting);
    } else if (owner == '$') {
        text_put(out, "%scluster.brokers.*.%s", gap, setting);
    } else if (about->plan->producers.count > 1) {
        text_put(out, "%sproducers.%zu.config.%s", gap, about->producer_index, setting);
    } else {
        text_put(out, "%s%s", gap, setting);
    }
}

static char *assignments_of(size_t rule, const subject *about) {
    rmq_buffer all = EMPTY_BUFFER;
    for (rmq_span rest = rmq_span_of(RULES[rule].assignments); rest.data;) {
        rmq_span word = rmq_span_split(&rest, ' ');
        bool has_amount = word.data[word.size - 1] == '#';
        rmq_buffer setting = EMPTY_BUFFER;
        text_put(&setting, "%.*s", (int)word.size - 1 - has_amount, word.data + 1);
        if (RULES[rule].value == IGNORED_AND_REFUSAL) {
            put_ignored_and_refusal(&setting, about);
        } else if (has_amount) {
            rmq_buffer_put_int(&setting, amount_of(RULES[rule].value, about));
        }
        put_assignment(&all, about, word.data[0], rmq_buffer_text(&setting));
        rmq_buffer_free(&setting);
    }
    return text_take(&all);
}

/* A fault on a producer hits all its instances, so this one is a producer of its own. */
static char *standby_of(const subject *about) {
    cJSON *standby = cJSON_CreateObject();
    json_set(standby, "name", json_format("standby-%zu", about->plan->producers.count));
    cJSON_AddStringToObject(standby, "client", about->producer->client);
    cJSON_AddStringToObject(standby, "group", about->producer->group);
    cJSON *workload = cJSON_AddObjectToObject(standby, "workload");
    cJSON_AddStringToObject(workload, "topic", about->workload->topic);
    cJSON_AddStringToObject(workload, "mode", "transaction");
    cJSON_AddNumberToObject(workload, "count", 1);
    char *text = must_have(cJSON_PrintUnformatted(standby));
    char *assignment = text_format("producers.%zu=%s", about->plan->producers.count, text);
    cJSON_free(text);
    cJSON_Delete(standby);
    return assignment;
}

bool finding_is_of_cut_log(const cJSON *finding) {
    static const char *const SYMPTOMS_OF_CUTS[] = {"halfLost", "copyLost", "halfSkipped", NULL};
    return text_is_among(json_text_at(finding, "symptom"), SYMPTOMS_OF_CUTS);
}

void application_candidates_for(const scenario *plan, const cJSON *finding, candidate_list *found) {
    subject about = subject_of(plan, finding);
    int traits = traits_of(&about);
    char *trouble =
        text_format("%s/%s ", json_text_at(finding, "harm"), json_text_at(finding, "symptom"));
    if (strcmp(trouble, "neverVisible/noProducer ") == 0) {
        *VECTOR_ADD(found) = (candidate){
            standby_of(&about), "Keep a second instance of the group up, to answer check-backs"};
    }
    for (size_t i = 0; i < RMQ_COUNT(RULES); i++) {
        if (strstr(RULES[i].troubles, trouble) && (traits & RULES[i].needs) == RULES[i].needs) {
            *VECTOR_ADD(found) = (candidate){assignments_of(i, &about), RULES[i].text};
        }
    }
    if (strcmp(trouble, "undelivered/notRun ") == 0) {
        slave_candidates_for(plan, found);
    }
    if (finding_is_of_cut_log(finding)) {
        loss_candidates_for(plan, finding, found);
    }
    free(trouble);
}
