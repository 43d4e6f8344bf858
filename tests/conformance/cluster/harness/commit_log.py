"""Reads the first file of a real broker's commit log, plain or DLedger's."""

import mmap
import struct
from typing import NamedTuple

FIRST_FILE = "0" * 20
DLEDGER_HEADER_BYTES = 48
QUEUE_OFFSET_AT, STORED_AT, BODY_AT = 20, 56, 88


class Record(NamedTuple):
    topic: str
    queue_offset: int
    stored_ms: int
    body: bytes
    properties: dict

    def sender(self):
        """The process id and send number with which the programs in java/ begin a body."""
        return struct.unpack_from(">II", self.body)


def decode(data):
    topic_at = BODY_AT + struct.unpack_from(">I", data, BODY_AT - 4)[0]
    topic_end = topic_at + 1 + data[topic_at]
    pairs = data[topic_end + 2 :].decode().split("\x02")
    return Record(
        topic=data[topic_at + 1 : topic_end].decode(),
        queue_offset=struct.unpack_from(">q", data, QUEUE_OFFSET_AT)[0],
        stored_ms=struct.unpack_from(">q", data, STORED_AT)[0],
        body=data[BODY_AT:topic_at],
        properties=dict(pair.split("\x01", 1) for pair in pairs if pair),
    )


def records(home):
    ledgers = list((home / "store").glob(f"dledger-*/data/{FIRST_FILE}"))
    path = ledgers[0] if ledgers else home / "store" / "commitlog" / FIRST_FILE
    if not path.exists() or path.stat().st_size == 0:
        return
    header, size_at = (DLEDGER_HEADER_BYTES, 4) if ledgers else (0, 0)
    at = 0
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as data:
        while size := struct.unpack_from(">I", data, at + size_at)[0]:
            if size > header:  # a new DLedger leader may write an empty entry
                yield decode(data[at + header : at + size])
            at += size


def senders(home, topic):
    return [record.sender() for record in records(home) if record.topic == topic]
