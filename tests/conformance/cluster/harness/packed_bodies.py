"""A real Java consumer reads what the core has compressed, or gathered into batches."""

import base64
import random
from typing import NamedTuple

from .read_back import COMPRESSED_FROM_BYTES, json_lines
from .servers import PUBLISHED, Cluster

# By the consumer's release: that of 5.3.3 clears bit 0 as it inflates the body.
COMPRESSION_BITS = {"4.9.8": 0x701, "5.3.3": 0x700}
FLAG_OF = {"LZ4": 0x101, "ZSTD": 0x201}


def text(size, seed):
    words = random.Random(seed).choices([b"pear ", b"order ", b"42, ", b"paid\n"], k=size)
    return b"".join(words)[:size]


# Around the threshold, and around the 64 KiB, 128 KiB and 4 MiB blocks of the two formats.
SIZES = (4095, 4096, 4097, 65536, 65537, 131073, 1 << 20, 4 << 20)
LARGE_BODIES = [text(size, size) for size in SIZES] + [
    bytes(100_000),
    random.Random(1).randbytes(300_000),
]
# Several times the 32 KiB at which a batch leaves.
SMALL_BODIES = [text(100 + 7 * number, number) for number in range(200)]


class Trial(NamedTuple):
    client: str
    mode: str
    setting: str
    value: str

    def topic(self):
        return "-".join(self).replace(".", "")

    def is_batched(self):
        return self.setting == "autoBatch"

    def bodies(self):
        return SMALL_BODIES if self.is_batched() else LARGE_BODIES

    def flag_of(self, body):
        return FLAG_OF.get(self.value, 0) * (len(body) >= COMPRESSED_FROM_BYTES)


TRIALS = [
    Trial(client, mode, "compressType", codec)
    for client, mode in (("4.9.8", "sync"), ("5.3.3", "async"))
    for codec in FLAG_OF
] + [Trial("5.3.3", mode, "autoBatch", "true") for mode in ("sync", "async")]


def send(bench, folder, address, trial):
    """Each body, by the queue and offset that its result named."""
    bodies = {str(folder / f"body-{i}"): body for i, body in enumerate(trial.bodies())}
    for path, body in bodies.items():
        (folder / path).write_bytes(body)
    program = bench.build / "tests/conformance/cluster/send_files"
    command = [program, address, trial.client, trial.topic(), trial.mode]
    settings = ["sendMsgTimeout", "15000", trial.setting, trial.value]
    results = json_lines([*command, *settings], "\n".join(bodies))
    return {(each["queue"], each["offset"]): bodies[each["path"]] for each in results}


def differences(trial, sent, rows, bits):
    read = {(row["queue"], row["offset"]): row for row in rows}
    if not len(trial.bodies()) == len(sent) == len(rows) or set(sent) != set(read):
        return [f"{len(sent)} places were answered, and {len(rows)} read, or not the same ones"]
    problems = []
    for place, body in sent.items():
        if base64.b64decode(read[place]["body"]) != body:
            problems.append(f"the body of {len(body)} bytes differs")
        if read[place]["sysFlag"] & bits != trial.flag_of(body) & bits:
            problems.append(f"the body of {len(body)} bytes has flags {read[place]['sysFlag']:#x}")
    return problems


def check(bench, version):
    description = {
        "brokers": [{"name": "broker-a", "version": version, "waitTimeMillsInSendQueue": 15000}],
        "topics": [{"name": trial.topic(), "queues": 4} for trial in TRIALS],
    }
    with bench.folder() as folder, Cluster(bench.java, folder, description) as cluster:
        sent = {trial: send(bench, folder, cluster.address, trial) for trial in TRIALS}
        consumer = bench.java.command(version, "ReadBack", folder)
        read = json_lines([*consumer, cluster.address, *(trial.topic() for trial in TRIALS)])
    for trial in TRIALS:
        rows = [row for row in read if row["topic"] == trial.topic()]
        problems = differences(trial, sent[trial], rows, COMPRESSION_BITS[version])
        # The members of a batch are stored with its id.
        request_count = len({row["id"] for row in rows})
        if trial.is_batched() != (request_count < len(rows)):
            problems.append("batches were made or not, against the setting")
        counts = f"{len(rows)} messages in {request_count} requests"
        yield f"broker {PUBLISHED[version]}, {trial.topic()}: {counts}", problems
