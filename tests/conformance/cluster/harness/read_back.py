"""The C core sends to real brokers in every way, and a real Java consumer reads it back."""

import base64
import json
import subprocess

from .servers import Cluster

CLIENTS = ("4.4.0", "4.9.8", "5.3.3")
COMPRESSED_FROM_BYTES = 4096


def body_of(sample):
    if not sample["isNoise"]:
        return bytes(i % 256 for i in range(sample["size"]))
    body, noise = bytearray(), 1
    for _ in range(sample["size"]):
        body.append(noise >> 24)
        noise = (noise * 1664525 + 1013904223) % 2**32
    return bytes(body)


def differences(sample, copies):
    if len(copies) != 1:
        return [f"read {len(copies)} times"]
    read = copies[0]
    is_compressed = sample["size"] >= COMPRESSED_FROM_BYTES and "batch" not in sample["keys"]
    pairs = {
        "body": (base64.b64decode(read["body"]), body_of(sample)),
        "tags": (read["properties"]["TAGS"], "TagA"),
        "note": (read["properties"]["note"], sample["note"]),
        "flag": (read["flag"], 7),
        "compression": (read["sysFlag"] & 1, is_compressed),
        **{
            key: (read[key], sample[key])
            for key in ("id", "broker", "queue", "offset")
            if key in sample
        },
    }
    return [f"{name} differs" for name, (got, sent) in pairs.items() if got != sent]


def json_lines(command, given=""):
    done = subprocess.run(
        command, input=given.encode(), stdout=subprocess.PIPE, check=True, timeout=180
    )
    return [json.loads(line) for line in done.stdout.splitlines() if line.startswith(b"{")]


def check(bench, version, broker_names):
    """Yields (name, problems) for each client release and header type."""
    brokers = [{"name": name, "version": version} for name in broker_names]
    with bench.folder() as folder, Cluster(bench.java, folder, {"brokers": brokers}) as cluster:
        sent = {}
        for client in CLIENTS:
            for header in ("JSON", "ROCKETMQ"):
                topic = f"client-{client.replace('.', '')}-{header}"
                program = bench.build / "tests/net/round_trip"
                sent[topic] = json_lines([program, cluster.address, client, header, topic])
        consumer = bench.java.command("4.9.8", "ReadBack", folder)
        read = json_lines([*consumer, cluster.address, *sent])
    for topic, samples in sent.items():
        problems = [] if samples else ["nothing was sent"]
        for sample in samples:
            copies = [
                row
                for row in read
                if row["topic"] == topic and row["properties"].get("KEYS") == sample["keys"]
            ]
            problems += [f"{sample['keys']}: {text}" for text in differences(sample, copies)]
        yield f"broker {version}, {topic}: {len(samples)} messages read back", problems
