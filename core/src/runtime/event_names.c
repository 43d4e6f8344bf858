#include "base/list.h"
#include "rmq/event.h"

static const char *const KINDS[] = {
    [RMQ_EVENT_ROUTE_HELD] = "routeHeld",
    [RMQ_EVENT_QUEUE_SKIPPED] = "queueSkipped",
    [RMQ_EVENT_QUEUE_CHOSEN] = "queueChosen",
    [RMQ_EVENT_ATTEMPT_STARTED] = "attemptStarted",
    [RMQ_EVENT_REQUEST_WRITTEN] = "requestWritten",
    [RMQ_EVENT_ATTEMPT_ENDED] = "attemptEnded",
    [RMQ_EVENT_FAULT_UPDATED] = "faultUpdated",
    [RMQ_EVENT_FAULT_REMOVED] = "faultRemoved",
    [RMQ_EVENT_RETRY_ALLOWED] = "retryAllowed",
    [RMQ_EVENT_RETRY_DENIED] = "retryDenied",
    [RMQ_EVENT_CALLBACK_REPEATED] = "callbackRepeated",
    [RMQ_EVENT_SEND_RELEASED] = "sendReleased",
    [RMQ_EVENT_ROUTE_CHANGED] = "routeChanged",
    [RMQ_EVENT_ROUTE_KEPT] = "routeKept",
    [RMQ_EVENT_CHANNEL_OPENED] = "channelOpened",
    [RMQ_EVENT_CHANNEL_CLOSED] = "channelClosed",
    [RMQ_EVENT_HALF_ENDED] = "halfEnded",
    [RMQ_EVENT_TRANSACTION_ENDED] = "transactionEnded",
    [RMQ_EVENT_CHECK_RECEIVED] = "checkReceived",
    [RMQ_EVENT_CHECK_DROPPED] = "checkDropped",
    [RMQ_EVENT_SEND_HELD] = "sendHeld",
    [RMQ_EVENT_BATCH_BYPASSED] = "batchBypassed",
    [RMQ_EVENT_BATCH_LEFT] = "batchLeft",
};

static const char *const REASONS[] = {
    [RMQ_REASON_NONE] = "none",
    [RMQ_REASON_ROUND_ROBIN] = "roundRobin",
    [RMQ_REASON_AVAILABLE] = "available",
    [RMQ_REASON_REACHABLE] = "reachable",
    [RMQ_REASON_LEAST_BAD] = "leastBad",
    [RMQ_REASON_NO_CANDIDATE] = "noCandidate",
    [RMQ_REASON_CALLER_CHOSE] = "callerChose",
    [RMQ_REASON_ISOLATED] = "isolated",
    [RMQ_REASON_UNREACHABLE] = "unreachable",
    [RMQ_REASON_LAST_BROKER] = "lastBroker",
    [RMQ_REASON_NOT_LAST_BROKER] = "notLastBroker",
    [RMQ_REASON_LATENCY] = "latency",
    [RMQ_REASON_ERROR] = "error",
    [RMQ_REASON_HAND_OFF] = "handOff",
    [RMQ_REASON_PROBE] = "probe",
    [RMQ_REASON_REMOTING_ERROR] = "remotingError",
    [RMQ_REASON_CLIENT_ERROR] = "clientError",
    [RMQ_REASON_RETRYABLE_CODE] = "retryableCode",
    [RMQ_REASON_NOT_STORE_OK] = "notStoreOk",
    [RMQ_REASON_NO_TIME_LEFT] = "noTimeLeft",
    [RMQ_REASON_NO_RETRIES_LEFT] = "noRetriesLeft",
    [RMQ_REASON_CODE_NOT_RETRYABLE] = "codeNotRetryable",
    [RMQ_REASON_STATUS_ACCEPTED] = "statusAccepted",
    [RMQ_REASON_INTERRUPTED] = "interrupted",
    [RMQ_REASON_UNCHECKED_EXCEPTION] = "uncheckedException",
    [RMQ_REASON_ONEWAY] = "oneway",
    [RMQ_REASON_FIXED_QUEUE] = "fixedQueue",
    [RMQ_REASON_ASYNC_REPLY] = "asyncReply",
    [RMQ_REASON_ASYNC_NOT_STARTED] = "asyncNotStarted",
    [RMQ_REASON_UNCHANGED] = "unchanged",
    [RMQ_REASON_LOOKUP_FAILED] = "lookupFailed",
    [RMQ_REASON_TIMEOUT] = "timeout",
    [RMQ_REASON_CONNECT_FAILED] = "connectFailed",
    [RMQ_REASON_PEER_CLOSED] = "peerClosed",
    [RMQ_REASON_SOCKET_ERROR] = "socketError",
    [RMQ_REASON_IDLE] = "idle",
    [RMQ_REASON_SHUTDOWN] = "shutdown",
    [RMQ_REASON_UNREADABLE] = "unreadable",
    [RMQ_REASON_UNKNOWN_GROUP] = "unknownGroup",
    [RMQ_REASON_NO_LISTENER] = "noListener",
    [RMQ_REASON_EXECUTOR_FULL] = "executorFull",
    [RMQ_REASON_NULL_ANSWER] = "nullAnswer",
    [RMQ_REASON_OUT_OF_MEMORY] = "outOfMemory",
    [RMQ_REASON_BATCH_FULL] = "batchFull",
    [RMQ_REASON_HOLD_OVER] = "holdOver",
    [RMQ_REASON_HAS_TIMEOUT] = "hasTimeout",
    [RMQ_REASON_TOTAL_FULL] = "totalFull",
    [RMQ_REASON_DELAYED] = "delayed",
    [RMQ_REASON_RETRY_TOPIC] = "retryTopic",
    [RMQ_REASON_HAS_GROUP] = "hasGroup",
};

static const char *const STATUSES[] = {
    [RMQ_SEND_OK] = "SEND_OK",
    [RMQ_FLUSH_DISK_TIMEOUT] = "FLUSH_DISK_TIMEOUT",
    [RMQ_FLUSH_SLAVE_TIMEOUT] = "FLUSH_SLAVE_TIMEOUT",
    [RMQ_SLAVE_NOT_AVAILABLE] = "SLAVE_NOT_AVAILABLE",
    [RMQ_SENT] = "SENT",
};

static const char *const STATES[] = {
    [RMQ_UNKNOW] = "UNKNOW",
    [RMQ_COMMIT_MESSAGE] = "COMMIT_MESSAGE",
    [RMQ_ROLLBACK_MESSAGE] = "ROLLBACK_MESSAGE",
};

const char *rmq_event_kind_name(rmq_event_kind kind) {
    return (size_t)kind < RMQ_COUNT(KINDS) ? KINDS[kind] : NULL;
}

const char *rmq_reason_name(rmq_reason reason) {
    return (size_t)reason < RMQ_COUNT(REASONS) ? REASONS[reason] : NULL;
}

const char *rmq_send_status_name(rmq_send_status status) {
    return (size_t)status < RMQ_COUNT(STATUSES) ? STATUSES[status] : NULL;
}

const char *rmq_transaction_state_name(rmq_transaction_state state) {
    return (size_t)state < RMQ_COUNT(STATES) ? STATES[state] : NULL;
}
