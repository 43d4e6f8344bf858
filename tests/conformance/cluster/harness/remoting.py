"""Just enough of RocketMQ's protocol to act as an operator or a rude client."""

import json
import re
import socket
import struct
import time

HOST = "127.0.0.1"
SEND, CREATE_TOPIC, MAX_OFFSET, ROUTE, WIPE_WRITE_PERM = 310, 17, 30, 105, 205
CONSUMER_OFFSET = 14


def frame(code, fields, body=b"", opaque=1):
    header = {
        "code": code,
        "extFields": {name: str(value) for name, value in fields.items()},
        "flag": 0,
        "language": "JAVA",
        "opaque": opaque,
        "version": 409,
    }
    encoded = json.dumps(header).encode()
    return struct.pack(">II", 4 + len(encoded) + len(body), len(encoded)) + encoded + body


def connect(port, timeout_s=10, host=HOST):
    return socket.create_connection((host, port), timeout_s)


def receive(connection, size):
    data = b""
    while len(data) < size:
        more = connection.recv(size - len(data))
        if not more:
            raise EOFError
        data += more
    return data


def read_reply(connection):
    """The next frame's header, with its body under "body"."""
    size, header_size = struct.unpack(">II", receive(connection, 8))
    rest = receive(connection, size - 4)
    return {**json.loads(rest[:header_size]), "body": rest[header_size:]}


def ask(port, code, fields, body=b"", host=HOST):
    with connect(port, host=host) as connection:
        connection.sendall(frame(code, fields, body))
        return read_reply(connection)


def loose_json(body):
    """Older servers write a map's integer keys without quotes."""
    return json.loads(re.sub(rb"([{,])(-?\d+):", rb'\1"\2":', body))


def routed_brokers(port, topic):
    """The names in the topic's route; none while the NameServer is unreachable."""
    try:
        reply = ask(port, ROUTE, {"topic": topic})
    except (OSError, EOFError):
        return set()
    if reply["code"] != 0:
        return set()
    return {each["brokerName"] for each in json.loads(reply["body"])["queueDatas"]}


def wait_for(condition, what, timeout_s=90):
    deadline = time.monotonic() + timeout_s
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what}")
        time.sleep(0.05)
