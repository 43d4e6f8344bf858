"""A scenario's `cluster` as real NameServer and broker processes, and its faults done to them."""

import contextlib
import itertools
import os
import re
import signal
import socket
import subprocess
import time

from . import commit_log, remoting
from .java import as_java
from .remoting import HOST

# The 4.9.8 servers were never published. They differ from 4.9.7 only in administrative requests.
PUBLISHED = {"4.9.8": "4.9.7", "5.3.3": "5.3.3"}
# Below the ephemeral range. A broker takes the port, the one two below, and the one above.
CANDIDATE_PORTS = itertools.count(20000 + os.getpid() % 50 * 200, 4)
LOG_SETTINGS = """<configuration>
<appender name="out" class="{prefix}ch.qos.logback.core.ConsoleAppender">
<encoder><pattern>%d %p %m%n</pattern></encoder></appender>
<logger name="RocketmqTransaction" level="INFO"/>
<root level="WARN"><appender-ref ref="out"/></root></configuration>"""


def milliseconds(time):
    number, unit = re.fullmatch(r"([\d.]+)(us|ms|s)", time).groups()
    return float(number) * {"us": 0.001, "ms": 1, "s": 1000}[unit]


def free_port():
    while True:
        port = next(CANDIDATE_PORTS)
        with contextlib.suppress(OSError), contextlib.ExitStack() as sockets:
            for each in (port - 2, port, port + 1):
                sockets.enter_context(socket.socket()).bind((HOST, each))
            return port


class Server:
    def __init__(self, command, home, settings, host=HOST, port=None):
        self.host, self.port = host, port or free_port()
        self.home = home
        self.process = None
        self.launches_ms = []
        (home / "conf").mkdir(parents=True)
        for name in ("logback_broker.xml", "logback_namesrv.xml"):
            (home / "conf" / name).write_text(LOG_SETTINGS.format(prefix=""))
        settings = {
            "listenPort": self.port,
            "haListenPort": self.port + 1,
            "bindAddress": host,
            **settings,
        }
        path = home / "server.properties"
        path.write_text("".join(f"{key}={as_java(value)}\n" for key, value in settings.items()))
        self.command = [*command, "-c", path]

    def start(self):
        self.kill()
        self.launches_ms.append(time.time() * 1000)
        with (self.home / "output.log").open("a") as log:
            self.process = subprocess.Popen(
                self.command, stdin=subprocess.PIPE, stdout=log, stderr=log, bufsize=0
            )

    def kill(self):
        if self.process:
            self.process.kill()
            self.process.communicate()
            self.process = None

    def is_listening(self):
        if self.process.poll() is not None:
            raise RuntimeError((self.home / "output.log").read_text()[-3000:])
        with socket.socket() as probe:
            return probe.connect_ex((self.host, self.port)) == 0


class Cluster(contextlib.AbstractContextManager):
    def __init__(self, java, folder, description, tuning=None, can_stall=False):
        self.description = description
        brokers = description["brokers"]
        self.name_servers, self.brokers = {}, {}
        for name in [each["name"] for each in description.get("nameServers", [{"name": "ns-1"}])]:
            release = PUBLISHED[brokers[0].get("version", "4.9.8")]
            main = "org.apache.rocketmq.namesrv.NamesrvStartup"
            command = java.command(release, main, folder / name, servers=True)
            self.name_servers[name] = Server(command, folder / name, {})
        self.address = ";".join(f"{HOST}:{each.port}" for each in self.name_servers.values())
        for broker in brokers:
            settings = dict(broker)
            name, latency = settings.pop("name"), settings.pop("latency", None)
            # A distribution only describes the healthy broker to the simulator.
            service_ms = int(milliseconds(latency)) if isinstance(latency, str) else 0
            command = java.command(
                PUBLISHED[settings.pop("version", "4.9.8")],
                "SlowBroker",
                folder / name,
                {"serviceMs": service_ms, "canStall": can_stall},
                servers=True,
                tuning=tuning,
            )
            self.brokers[name] = Server(command, folder / name, self._broker_conf(name, settings))
        self.servers = {**self.name_servers, **self.brokers}

    def _broker_conf(self, name, settings):
        return {
            "brokerName": name,
            "namesrvAddr": self.address,
            "brokerIP1": HOST,
            "brokerIP2": HOST,
            "mappedFileSizeCommitLog": 64 << 20,
            "maxHashSlotNum": 10000,
            "maxIndexNum": 4000000,
            "timerWheelEnable": False,
            # A new broker's first check creates topics, and so undoes a wipeWritePerm. A scenario's
            # brokers are long past that.
            "transactionCheckInterval": 1000,
            **settings,
        }

    def __enter__(self):
        with contextlib.ExitStack() as undo:
            undo.push(self)
            for group in (self.name_servers, self.brokers):
                for server in group.values():
                    server.start()
                for name, server in group.items():
                    remoting.wait_for(server.is_listening, name)
            for topic in [*self.description.get("topics", []), {"name": "warm-up", "queues": 4}]:
                self._create(topic)
            undo.pop_all()
        return self

    def __exit__(self, *_):
        for server in self.servers.values():
            server.kill()

    def _write_topic(self, broker, topic, queues, perm=6):
        fields = {
            "topic": topic,
            "defaultTopic": "TBW102",
            "readQueueNums": queues,
            "writeQueueNums": queues,
            "perm": perm,
            "topicFilterType": "SINGLE_TAG",
            "order": "false",
        }
        reply = remoting.ask(self.brokers[broker].port, remoting.CREATE_TOPIC, fields)
        assert reply["code"] == 0, reply

    def _create(self, topic):
        def is_routed():
            for broker in self.brokers:  # again and again: a starting broker may not register it
                self._write_topic(broker, topic["name"], topic["queues"])
            return all(
                remoting.routed_brokers(server.port, topic["name"]) == set(self.brokers)
                for server in self.name_servers.values()
            )

        remoting.wait_for(is_routed, f"the route of {topic['name']}")

    def begin(self, fault):
        server = self.servers[fault["target"]]
        signals = {"crash": signal.SIGKILL, "stop": signal.SIGTERM, "pause": signal.SIGSTOP}
        if fault["kind"] == "storeStall":
            server.process.stdin.write(b"%d\n" % milliseconds(fault["for"]))
        elif fault["kind"] == "wipeWritePerm":
            for each in self.name_servers.values():
                fields = {"brokerName": fault["target"]}
                assert remoting.ask(each.port, remoting.WIPE_WRITE_PERM, fields)["code"] == 0
        else:
            server.process.send_signal(signals[fault["kind"]])

    def end(self, fault):
        server = self.servers[fault["target"]]
        if fault["kind"] == "pause":
            server.process.send_signal(signal.SIGCONT)
        elif fault["kind"] in ("crash", "stop"):
            server.start()
            remoting.wait_for(server.is_listening, fault["target"])

    def stored(self, topic):
        """(process id, send number) of each of Workload's messages in the commit logs."""
        for broker in self.brokers.values():
            yield from commit_log.senders(broker.home, topic)
