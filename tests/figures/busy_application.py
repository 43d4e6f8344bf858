"""A scenario in which every part of the application, and of a transaction, is at work."""

from harness import fault

CHECKING = {"transactionCheckInterval": "1s", "transactionTimeOut": "1s", "transactionCheckMax": 2}
CLIENT = {"sendMsgTimeout": 300, "heartbeatBrokerInterval": "1s", "retryTimesWhenSendFailed": 0}

ORDERS = {
    "topic": "orders",
    "rate": 10,
    "threads": 2,
    "backlog": 2,
    "deadline": 400,
    "retry": {"maxAttempts": 3, "waitDuration": 200},
    "circuitBreaker": {
        "slidingWindowSize": 6,
        "waitDurationInOpenState": "1s",
        "permittedNumberOfCallsInHalfOpenState": 2,
    },
    "outbox": {"every": "2s", "limit": 3},
}
PAYMENTS = {"topic": "payments", "mode": "transaction", "rate": 4, "threads": 2, "backlog": 0}
LISTENER = {"time": {"min": 1, "max": 90}, "rollback": 0.3, "unknown": 0.4}

APPLICATION = {
    "duration": "16s",
    "cluster": {"brokers": [{"name": "a", **CHECKING}]},
    "producers": [
        {"name": "web", "config": CLIENT, "workload": ORDERS},
        {
            "name": "pay",
            "config": CLIENT,
            "workload": [
                {**PAYMENTS, "transaction": LISTENER},
                {**PAYMENTS, "transaction": {**LISTENER, "time": [1, 1, 2500], "check": "commit"}},
            ],
        },
        {
            "name": "log",
            "client": "5.3.3",
            "config": {"autoBatch": True},
            "workload": {"topic": "orders", "threads": 3, "pause": "1s"},
        },
    ],
    "faults": [
        fault("3s", "pause", "a", "3s"),
        fault("7s", "latency", "pay", "2s", add=100),
        fault("10s", "crash", "pay", "3s"),
        fault("15s", "crash", "a"),
    ],
}
