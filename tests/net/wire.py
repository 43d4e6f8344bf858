"""RocketMQ's stored records and batches, as its MessageDecoder lays them out."""

import struct
from typing import NamedTuple

FIXED_PART = struct.Struct(">iIIiiqqiq8sq8siq")
RECORD_OVERHEAD = FIXED_PART.size + 4 + 1 + 2  # and the lengths of body, topic and properties


class Record(NamedTuple):
    size: int
    magic: int
    body_crc: int
    queue_id: int
    flag: int
    queue_offset: int
    log_offset: int
    sys_flag: int
    born_ms: int
    born_host: bytes
    stored_ms: int
    store_host: bytes
    reconsume_times: int
    transaction_offset: int
    body: bytes
    topic: bytes
    properties: bytes


def records_in(data: bytes) -> list[Record]:
    records = []
    while data:
        fields, at = list(FIXED_PART.unpack_from(data)), FIXED_PART.size
        for width in 4, 1, 2:
            end = at + width + int.from_bytes(data[at : at + width], "big")
            fields.append(data[at + width : end])
            at = end
        records.append(Record(*fields))
        data = data[at:]
    return records


def batch_member(body: bytes, properties: bytes, flag: int = 0) -> bytes:
    head = struct.pack(">5i", 22 + len(body) + len(properties), 0, 0, flag, len(body))
    return head + body + struct.pack(">h", len(properties)) + properties
