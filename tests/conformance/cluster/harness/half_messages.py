"""What a real broker has done with its half messages."""

import time

from . import remoting

HALF_TOPIC, DISCARD_TOPIC = "RMQ_SYS_TRANS_HALF_TOPIC", "TRANS_CHECK_MAX_TIME_TOPIC"
PATIENCE_S, LAST_ANSWERS_S = 150, 1


def are_all_passed(broker):
    """Each check appends its half message anew, so the checker is at the end only when done."""
    queue = {"topic": HALF_TOPIC, "queueId": 0, "consumerGroup": "CID_RMQ_SYS_TRANS"}
    passed, end = (
        remoting.ask(broker.port, code, queue, host=broker.host).get("extFields", {}).get("offset")
        for code in (remoting.CONSUMER_OFFSET, remoting.MAX_OFFSET)
    )
    return passed == end and end not in (None, "0")


def wait_until_decided(broker):
    def is_decided():
        time.sleep(LAST_ANSWERS_S)
        return are_all_passed(broker)

    remoting.wait_for(is_decided, "the broker to decide its half messages", PATIENCE_S)


def checks(log):
    """The records that the broker wrote as it began a check, whether or not anyone heard it."""
    return [r for r in log if r.topic == HALF_TOPIC and "TRANSACTION_CHECK_TIMES" in r.properties]
