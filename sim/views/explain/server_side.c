#include "views/explain/server_side.h"

#include "support/duration.h"
#include "support/text.h"

#define SETTING(name) offsetof(broker_settings, name)

static const struct {
    const char *clue;  /* a part of the remark, or a status */
    const char *text;  /* "$" stands for the broker's setting */
    size_t setting_us; /* where that is */
} NOTES[] = {
    {"TIMEOUT_CLEAN_QUEUE",
     "the request waited for a send thread for longer than the broker's waitTimeMillsInSendQueue = "
     "$ (BrokerFastFailure)",
     SETTING(max_queue_wait_us)},
    {"PCBUSY_CLEAN_QUEUE",
     "a write held the commit log for longer than osPageCacheBusyTimeOutMills = $, so the broker "
     "emptied its send queue (BrokerFastFailure)",
     SETTING(page_cache_busy_us)},
    {"REJECTREQUEST",
     "the broker takes no send as a slave, or while a write has held the commit log for longer "
     "than "
     "osPageCacheBusyTimeOutMills = $ (SendMessageProcessor.rejectRequest)",
     SETTING(page_cache_busy_us)},
    {"PC_SYNCHRONIZED",
     "a write had held the commit log for longer than osPageCacheBusyTimeOutMills = $ when this "
     "one reached the store",
     SETTING(page_cache_busy_us)},
    {"replicas not enough",
     "the master had fewer replicas in sync than minInSyncReplicas or inSyncReplicas asks for, or "
     "DLedger's majority did not answer in time"},
    {"OVERLOAD",
     "the broker's send queue was full (sendThreadPoolQueueCapacity, sendMessageThreadPoolNums)"},
    {"queueId is illegal", "the broker has no such queue: the route was stale, or an async retry "
                           "kept another broker's queue id"},
    {"FLUSH_DISK_TIMEOUT", "under SYNC_FLUSH, the flush took longer than syncFlushTimeout = $",
     SETTING(flush_timeout_us)},
    {"FLUSH_SLAVE_TIMEOUT", "the SYNC_MASTER's slave did not confirm the message in time"},
    {"SLAVE_NOT_AVAILABLE", "the SYNC_MASTER had no slave to copy the message to"},
    {"has no route", "the NameServer listed no writable queue for the topic, nor for TBW102, the "
                     "default topic of brokers with autoCreateTopicEnable. A producer that has "
                     "once been given an empty route does not ask for that of TBW102 again"},
    {"lookup failed", "the producer had no route yet, and got no answer from a NameServer"}};

/* So the producer has found the broker. */
static bool symptom_is_reply(const mishap *trigger) {
    return trigger->seen == SYMPTOM_STATUS || trigger->seen == SYMPTOM_ERROR_REPLY;
}

void server_side_put(rmq_buffer *out, const scenario *plan, const cause *group) {
    const mishap *trigger = &group->key.trigger;
    static const fault_traits NO_FAULT;
    const fault_traits *fault = trigger->fault == NO_INDEX
                                    ? &NO_FAULT
                                    : &FAULT_TRAITS[plan->faults.items[trigger->fault].kind];
    if (fault->felt & FELT_FORCED_REPLY) {
        return;
    }
    if (fault->aftermath && trigger->fault_had_ended && !symptom_is_reply(trigger)) {
        text_put(out, "%s", fault->aftermath);
        return;
    }
    if (trigger->seen == SYMPTOM_NO_ADDRESS) {
        text_put(out, "all topics share one table of addresses, and only a route that has changed "
                      "rewrites it. One that was fetched while the broker had no master can leave "
                      "it without one, even after the master is back (MQClientInstance)");
        return;
    }
    if (trigger->seen == SYMPTOM_CUT_OFF && (fault->felt & FELT_LATE_REPLY)) {
        text_put(out, "threads share one connection to a broker, and a timeout of any request "
                      "closes it (clientCloseSocketIfTimeout)");
        return;
    }
    const char *said = trigger->seen == SYMPTOM_STATUS
                           ? rmq_send_status_name((rmq_send_status)trigger->code)
                           : trigger->detail;
    const broker_settings *settings =
        &plan->brokers.items[trigger->broker == NO_INDEX ? 0 : trigger->broker].settings;
    for (size_t i = 0; i < RMQ_COUNT(NOTES); i++) {
        if (strstr(said, NOTES[i].clue)) {
            const void *setting = (const char *)settings + NOTES[i].setting_us;
            text_put_filled(out, NOTES[i].text, duration_text(*(const int64_t *)setting).text);
        }
    }
}
