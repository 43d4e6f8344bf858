"""RocketMQ's names for the response codes that a scenario or a report can spell out."""

REPLY_CODES = {
    0: "SUCCESS",
    1: "SYSTEM_ERROR",
    2: "SYSTEM_BUSY",
    3: "REQUEST_CODE_NOT_SUPPORTED",
    10: "FLUSH_DISK_TIMEOUT",
    11: "SLAVE_NOT_AVAILABLE",
    12: "FLUSH_SLAVE_TIMEOUT",
    13: "MESSAGE_ILLEGAL",
    14: "SERVICE_NOT_AVAILABLE",
    15: "VERSION_NOT_SUPPORTED",
    16: "NO_PERMISSION",
    17: "TOPIC_NOT_EXIST",
    29: "INVALID_PARAMETER",
    204: "NO_BUYER_ID",
    205: "NOT_IN_CURRENT_UNIT",
    215: "FLOW_CONTROL",
    1500: "GO_AWAY",
}
