"""What the generator may draw for each key of a scenario. A new key or fault kind is a row here."""

from __future__ import annotations

from typing import Any, NamedTuple

from dice import (
    INT_MAX,
    Dice,
    Table,
    flag,
    latency_of,
    moment,
    mostly_on,
    name_of,
    one_of,
    permission,
    release,
    span,
    text,
    time_of,
)
from reply_codes import REPLY_CODES

BROKER_NAMES = ["broker-a", "broker-b", "broker.c", '=d, "e"', "代理"]
TOPIC_NAMES = ["orders", "orders", "orders", "audit"]
ODD_TOPIC_NAMES = ["%RETRY%group", "TBW102", "SCHEDULE_TOPIC_XXXX", "bad topic", "t" * 200]
NAMESPACE = "shop"

host = one_of("host-1", "host-2")
zone = one_of("az1", "az2", "az3")
period = time_of(100, 1000, 7000, 600_000)
code = one_of(*REPLY_CODES, *REPLY_CODES.values(), 2, 2, 14, 999)
probability = one_of(0, 0.1, 0.5, 0.9, 1)


def topic_name(dice: Dice) -> str:
    return dice.pick(ODD_TOPIC_NAMES if dice.chance(0.04) else TOPIC_NAMES)


def interval(dice: Dice) -> int:
    """Of a periodic task, long enough to keep the trace short."""
    return max(500, dice.duration_ms // dice.pick([1, 4, 15]))


DESCRIBED: Table = {"description": text}

TOP: Table = {
    **DESCRIBED,
    "$schema": one_of("scenario.schema.json"),
    "format": one_of(1),
    "name": text,
    "notes": one_of("a note", ["one", "two"]),
}

NETWORK: Table = {
    **DESCRIBED,
    "rtt": latency_of(0, 0.2, 2, 40, 700),
    "zoneRtt": latency_of(0, 2, 40),
    "synLinearTimeouts": one_of(0, 4, 127),
    "minRto": time_of(1, 200, 3000),
    "socketBuffer": one_of(1, 600, 65536, INT_MAX),
}

PLACED: Table = {**DESCRIBED, "host": host, "zone": zone}
NAME_SERVER: Table = {**PLACED, "version": release, "supportActingMaster": mostly_on}

NO_EFFECT_CONTROLLER_KEYS = """
    controllerDLegerGroup controllerDLegerPeers controllerDLegerSelfId controllerStorePath
    controllerType enableControllerInNamesrv""".split()

CONTROLLER: Table = {
    **DESCRIBED,
    "enableElectUncleanMaster": mostly_on,
    "notifyBrokerRoleChanged": flag,
    "scanNotActiveBrokerInterval": period,
    "scanInactiveMasterInterval": period,
    **dict.fromkeys(NO_EFFECT_CONTROLLER_KEYS, one_of(1, "any")),
}

NO_EFFECT_BROKER_KEYS = """
    autoCreateSubscriptionGroup brokerIP1 brokerIP2 brokerId deleteWhen diskMaxUsedSpaceRatio
    fileReservedTime listenPort namesrvAddr storePathCommitLog storePathRootDir totalReplicas
    useReentrantLockWhenPutMessage controllerAddr dLegerGroup dLegerPeers dLegerSelfId
    preferredLeaderId haListenPort haMasterAddress haTransferBatchSize syncBrokerMemberGroupPeriod
    syncFromLastFile""".split()

# The keys of a COMMON table change most about a run, and are drawn every other time.
COMMON_BROKER: Table = {
    "version": release,
    "host": host,
    "zone": zone,
    "slaves": one_of(0, 1, 1, 2, 8),
    "brokerRole": one_of("SYNC_MASTER", "SYNC_MASTER", "ASYNC_MASTER"),
}

BROKER: Table = {
    **DESCRIBED,
    "latency": latency_of(0, 0.25, 5, 150, 600, 4000),
    "registerPhase": time_of(0, 1, 9_999, 10_000),
    "readTime": time_of(0, 1, 100),
    "brokerClusterName": one_of("DefaultCluster", "east"),
    "flushDiskType": one_of("SYNC_FLUSH", "SYNC_FLUSH", "ASYNC_FLUSH"),
    "brokerPermission": permission,
    "autoCreateTopicEnable": flag,
    "defaultTopicQueueNums": one_of(1, 3, 16),
    "maxMessageSize": one_of(1, 200, 5000, INT_MAX),
    "sendMessageThreadPoolNums": one_of(1, 2, 4096),
    "sendThreadPoolQueueCapacity": one_of(1, 3, INT_MAX),
    "brokerFastFailureEnable": flag,
    "waitTimeMillsInSendQueue": time_of(0, 10, 5000),
    "osPageCacheBusyTimeOutMills": time_of(0, 100, 5000),
    "syncFlushTimeout": time_of(0, 100, 2000, 20_000),
    "slaveTimeout": time_of(0, 100, 2000, 20_000),
    "inSyncReplicas": one_of(1, 2, 2, 3, 9),
    "registerNameServerPeriod": time_of(0, 15_000, 600_000),
    "registerBrokerTimeoutMills": time_of(1, 500, 60_000),
    "enableShutdownGracefully": mostly_on,
    "shutdownWaitTimeSeconds": one_of(0, 2, 3600),
    "transientStorePoolEnable": one_of(True, True, False, "any"),
    "flushCommitLogTimed": flag,
    "flushIntervalCommitLog": period,
    "flushCommitLogLeastPages": one_of(0, 1, INT_MAX),
    "flushCommitLogThoroughInterval": time_of(0, 1000, 600_000),
    "commitIntervalCommitLog": period,
    "commitCommitLogLeastPages": one_of(0, 1, INT_MAX),
    "commitCommitLogThoroughInterval": time_of(0, 1000, 600_000),
    "allAckInSyncStateSet": mostly_on,
    "enableAutoInSyncReplicas": mostly_on,
    "asyncLearner": flag,
    "minInSyncReplicas": one_of(1, 2, 9),
    "haMaxGapNotInSync": one_of(1, 1000, INT_MAX),
    "haSlaveFallbehindMax": one_of(1, 1000, INT_MAX),
    "brokerElectionPriority": one_of(0, 5, INT_MAX),
    **dict.fromkeys(
        """haSendHeartbeatInterval haHousekeepingInterval haMaxTimeSlaveNotCatchup
        brokerHeartbeatInterval controllerHeartBeatTimeoutMills brokerNotActiveTimeoutMillis
        checkSyncStateSetPeriod syncBrokerMetadataPeriod syncControllerMetadataPeriod""".split(),
        period,
    ),
    **dict.fromkeys(NO_EFFECT_BROKER_KEYS, one_of(1, "any")),
    "transactionOpBatchInterval": time_of(10, 100, 20_000),
    "transactionOpMsgMaxSize": one_of(1, 10, 65536),
    "flushConsumerOffsetInterval": period,
    "endTransactionThreadPoolNums": one_of(1, 2, 4096),
    "endTransactionPoolQueueCapacity": one_of(1, 3, INT_MAX),
    "waitTimeMillsInTransactionQueue": time_of(0, 10, 60_000),
}

# With their defaults a run goes on for up to a quarter of an hour, so these are seldom left out.
CHECKING_BROKER: Table = {
    "transactionCheckInterval": lambda dice: dice.spell(max(10, dice.span_ms() // 4)),
    "transactionTimeOut": lambda dice: dice.spell(dice.pick([0, dice.span_ms() // 4])),
    "transactionCheckMax": one_of(1, 2, 3, 6),
}

MODES = [
    {"enableControllerMode": True},
    {"enableControllerMode": True, "allAckInSyncStateSet": True, "brokerRole": "SLAVE"},
    {"enableDLegerCommitLog": True},
    {"enableSlaveActingMaster": True},
    {"enableSlaveActingMaster": True, "enableControllerMode": True},
    {},
]

TOPIC: Table = {
    **DESCRIBED,
    "queues": one_of(1, 2, 3, 9),
    "perm": permission,
    "ordered": mostly_on,
}

COMMON_PRODUCER: Table = {
    "host": host,
    "zone": one_of("az1", "az2", ["az2", "az1"]),
    "instances": one_of(1, 2, 3),
}

PRODUCER: Table = {
    **DESCRIBED,
    "group": one_of("checkout", "rmqsim-transactions", "g" * 100),
    "start": moment,
    "stagger": span,
    "cpus": one_of(1, 3, 64),
    "timerOvershoot": latency_of(0, 0, 2, 500),
}

COMMON_CONFIG: Table = {"sendLatencyFaultEnable": mostly_on}

CONFIG: Table = {
    "sendMsgTimeout": time_of(0, 1, 100, 1000, 10_000, 60_000),
    "sendMsgMaxTimeoutPerRequest": one_of(-1, "-1", 0, 50, "1s"),
    "retryTimesWhenSendFailed": one_of(0, 1, 3, 5, 12),
    "retryTimesWhenSendAsyncFailed": one_of(0, 1, 3, 5, 12),
    "retryAnotherBrokerWhenNotStoreOK": mostly_on,
    "retryResponseCodes": lambda dice: [code(dice), code(dice)],
    "startDetectorEnable": mostly_on,
    "detectTimeout": time_of(0, 200),
    "detectInterval": time_of(0, 2000),
    "sendLatencyEnable": flag,
    "maxMessageSize": one_of(100, 5000, 5000, INT_MAX),
    "compressMsgBodyOverHowmuch": one_of(0, 200, INT_MAX),
    "compressLevel": one_of(0, 1, 9),
    "compressType": one_of("ZLIB", "LZ4", "ZSTD"),
    "autoBatch": one_of(True, False, "false"),
    "checkThreadPoolMinSize": one_of(0, 1),
    "checkThreadPoolMaxSize": one_of(1, 2, 1024),
    "checkRequestHoldMax": one_of(1, 3, INT_MAX),
    "defaultTopicQueueNums": one_of(1, 6, 32767),
    "vipChannelEnabled": flag,
    "unitMode": flag,
    "sendSmartMsg": flag,
    "asyncSenderThreads": one_of(1, 8),
    "asyncSenderQueueCapacity": one_of(1, 3, INT_MAX),
    "clientCallbackExecutorThreads": one_of(1, 8),
    "enableBackpressureForAsyncMode": mostly_on,
    "backPressureForAsyncSendNum": one_of(0, 11, INT_MAX),
    "backPressureForAsyncSendSize": one_of(0, 2_000_000, INT_MAX),
    "pollNameServerInterval": interval,
    "heartbeatBrokerInterval": interval,
    "mqClientApiTimeout": time_of(1, 500, 20_000),
    "connectTimeoutMillis": time_of(1, 500, 20_000),
    "clientChannelMaxIdleTimeSeconds": one_of(1, 5, INT_MAX),
    "clientCloseSocketIfTimeout": flag,
    "clientAsyncSemaphoreValue": one_of(1, 3, INT_MAX),
    "clientOnewaySemaphoreValue": one_of(1, 3, INT_MAX),
    "serializeType": one_of("JSON", "ROCKETMQ"),
    "instanceName": text,
    "unitName": text,
    "namespace": one_of(NAMESPACE),
    "namesrvAddr": one_of("unused:9876"),
}

AUTO_BATCH: Table = {
    "batchMaxDelayMs": time_of(1, 100, 2000, 30_000),
    "batchMaxBytes": one_of(1, 300, 2 << 20),
    "totalBatchMaxBytes": one_of(1, 500, INT_MAX),
}

WORKLOAD: Table = {
    **DESCRIBED,
    "threads": one_of(1, 2, 4),
    "timeout": time_of(1, 100, 1000, 10_000, 60_000),
    "batch": one_of(1, 2, 7),
    "queue": lambda dice: {
        "broker": dice.pick(dice.names["broker"]),
        **dice.keys({**DESCRIBED, "id": one_of(0, 1, 3, 4, INT_MAX)}, 0.7),
    },
    "selector": one_of("hash", "modulo", "random"),
    "keys": one_of(1, 3, 10, "key", ["a", "b c", "订单"]),
    "bodySize": one_of(0, 1, 1, 300, 300, 4095, 4096, 9000),
    "tags": text,
    "properties": one_of({}, {"region": "east"}, {"k": '"订单"', "long": "v" * 300}),
    "flag": one_of(-INT_MAX - 1, 1, INT_MAX),
    "delayLevel": one_of(0, 3, 1000),
    "waitStoreMsgOK": flag,
}

EXCEPTIONS = """
    MQClientException MQBrokerException RemotingException RemotingConnectException
    RemotingTimeoutException RemotingSendRequestException RemotingTooMuchRequestException
    RemotingCommandException CallNotPermittedException InterruptedException IllegalStateException
    NullPointerException RuntimeException Exception Throwable Error OutOfMemoryError
    MessagingException com.shop.OrderException""".split()
NO_EFFECT_BREAKER_KEYS = """
    allowHealthIndicatorToFail eventConsumerBufferSize registerHealthIndicator
    slidingWindowSynchronizationStrategy writableStackTraceEnabled""".split()


def exceptions(dice: Dice) -> list[str]:
    return dice.distinct(EXCEPTIONS, dice.pick([0, 2, 6, 9]))


RETRY: Table = {
    **DESCRIBED,
    "maxAttempts": one_of(1, 2, 4, 6),
    "waitDuration": lambda dice: dice.spell(dice.pick([1, 20, dice.span_ms()])),
    "enableExponentialBackoff": mostly_on,
    "exponentialBackoffMultiplier": one_of(0.5, 1, 2, 3),
    "exponentialMaxWaitDuration": time_of(1, 700),
    "enableRandomizedWait": mostly_on,
    "randomizedWaitFactor": one_of(0, 0.3, 0.999),
    "eventConsumerBufferSize": one_of(1, "any"),
    "retryExceptions": exceptions,
    "ignoreExceptions": exceptions,
}

# A run has too few sends to fill the default window.
COMMON_BREAKER: Table = {
    "slidingWindowSize": one_of(1, 2, 5),
    "minimumNumberOfCalls": one_of(1, 2, 5),
    "waitDurationInOpenState": span,
    "permittedNumberOfCallsInHalfOpenState": one_of(1, 2, 3),
}

BREAKER: Table = {
    **DESCRIBED,
    "failureRateThreshold": one_of(1, 33.3, 100),
    "slowCallRateThreshold": one_of(1, 50, 100),
    "slowCallDurationThreshold": time_of(1, 500),
    "slidingWindowType": one_of("COUNT_BASED", "TIME_BASED"),
    "automaticTransitionFromOpenToHalfOpenEnabled": mostly_on,
    "maxWaitDurationInHalfOpenState": lambda dice: dice.pick([0, interval(dice)]),
    **dict.fromkeys(NO_EFFECT_BREAKER_KEYS, one_of(1, "any")),
    "recordExceptions": exceptions,
    "ignoreExceptions": exceptions,
}

OUTBOX: Table = {**DESCRIBED, "every": interval, "limit": one_of(1, 2, 5)}

APPLICATION: Table = {
    "backlog": one_of(0, 1, 3, 1_000_000),
    "deadline": time_of(1, 100, 3000),
    "retry": lambda dice: dice.keys(RETRY, 0.35),
    "circuitBreaker": lambda dice: {**dice.keys(COMMON_BREAKER, 0.85), **dice.keys(BREAKER, 0.35)},
    "outbox": lambda dice: dice.keys(OUTBOX, 0.8),
}

TRANSACTION: Table = {
    **DESCRIBED,
    "time": latency_of(0, 20, 600, 7000),
    "rollback": probability,
    "unknown": probability,
    "check": one_of("truth", "truth", "commit", "rollback", "unknown"),
    "checkTime": latency_of(0, 20, 600, 7000),
}

immunity = one_of(*({"CHECK_IMMUNITY_TIME_IN_SECONDS": value} for value in "0 1 4 -1 x".split()))


class FaultKind(NamedTuple):
    targets: tuple[str, ...]  # the kinds of name that it takes
    optional: Table = {}
    required: Table = {}
    length_key: str | None = "for"
    other_length_key: str = "for"


def any_peers(dice: Dice) -> Any:
    return name_of("broker", "replica", "nameServer", "producer", "host")(dice)


# A kind of name that is listed twice is drawn twice as often.
BROKERS = ("broker", "broker", "replica", "brokerHost")
SERVERS = (*BROKERS, "nameServer", "controller")
ANY_NODE = ("broker", "broker", "replica", "nameServer", "controller", "producer", "host")
PATH: Table = {"peers": any_peers, "port": one_of("main", "vip", "replication")}
DIRECTED_PATH: Table = {**PATH, "direction": one_of("in", "out", "both")}
delay = latency_of(0, 20, 600, 2500, 3000, 20_000)

FAULT_KINDS = {
    "crash": FaultKind(ANY_NODE),
    "stop": FaultKind(ANY_NODE),
    "pause": FaultKind(ANY_NODE),
    "blackhole": FaultKind(ANY_NODE, DIRECTED_PATH),
    "loss": FaultKind(ANY_NODE, DIRECTED_PATH, {"probability": probability}),
    "latency": FaultKind(ANY_NODE, {**PATH, "probability": probability}, {"add": delay}),
    "refuse": FaultKind(SERVERS, PATH),
    "reset": FaultKind(ANY_NODE, PATH, length_key=None),
    "respond": FaultKind(
        BROKERS, {"count": one_of(1, 3, INT_MAX), "probability": probability}, {"code": code}
    ),
    "storeStall": FaultKind(BROKERS, {"stage": one_of("write", "flush")}),
    "diskFull": FaultKind(BROKERS),
    "slaveDown": FaultKind(("brokerWithSlave",)),
    "slaveLag": FaultKind(("brokerWithSlave",), {"add": delay}),
    "wipeWritePerm": FaultKind(BROKERS, {"peers": name_of("nameServer")}),
    "updateTopic": FaultKind(
        BROKERS, {"topic": topic_name, "queues": one_of(0, 1, 2, 12), "perm": permission}
    ),
    "switchMaster": FaultKind(BROKERS, length_key="gap"),
    "interrupt": FaultKind(("producer",), length_key=None),
    "powerLoss": FaultKind(ANY_NODE),
    "replace": FaultKind(BROKERS, {"keepStore": flag}, {}, "gap", "gap"),
}

# The faults that tell most about a style's mechanism.
FAVOURED_KINDS = {
    "application": ["respond", "pause", "crash", "stop", "interrupt"],
    "transactions": "crash crash powerLoss blackhole pause slaveLag switchMaster".split(),
    "batches": ["respond", "pause", "stop", "interrupt"],
}

# What an expectation may name. `latencyMs` is left out: it is an error where no send started.
FIGURES = """
    sends.total sends.ok sends.notStoreOk sends.failed sends.retried sends.notStarted attempts.total
    stored.total stored.duplicates stored.failedButStored stored.lost keys.moved waitMs.mean
    waitMs.max errors.MQClientException statuses.SEND_OK refusals.SYSTEM_BUSY
    stored.lostAfterSendOk stored.stranded sends.failureRate keys.outOfOrder downtimeMs""".split()
REQUEST_FIGURES = """
    total ok notOk failed rejected outboxed late duplicates undelivered retries backlogFull
    circuitOpen circuitOpenings outboxPeak outboxLeft amplification""".split()
TRANSACTION_FIGURES = """
    committed rolledBack notRun checkBacks checksWithoutProducer visible committedButNotVisible
    visibleWithoutCommit duplicates discarded undecided""".split()
BROKER_FIGURES = "attempts failedAttempts ok share stored isolatedMs isolatedWhileHealthyMs".split()
FAULT_FIGURES = "endMs occurrences failedSends lastAttemptMs trafficReturnedMs recoveredMs".split()
