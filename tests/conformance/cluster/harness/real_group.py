"""A scenario's one group of replicas as real processes, each on a host of its own."""

import contextlib
import json
import signal

from . import hosts, remoting
from .servers import Server

NAME_SERVER_PORT, CONTROLLER_PORT, BROKER_PORT, DLEDGER_PORT = 9876, 9878, 10911, 40911
REPLICA_INFO = 1004
TOPICS = ("orders", "warm-up")
SIGNALS = {"crash": signal.SIGKILL, "stop": signal.SIGTERM, "pause": signal.SIGSTOP}
SMALL_STORE = {
    "mappedFileSizeCommitLog": 32 << 20,
    "mapedFileSizeCommitLog": 32 << 20,
    "maxHashSlotNum": 10000,
    "maxIndexNum": 400000,
    "timerWheelEnable": False,
}


def write_topics(home):
    queues = {"readQueueNums": 4, "writeQueueNums": 4, "perm": 6}
    table = {name: {"topicName": name, **queues} for name in TOPICS}
    path = home / "store" / "config" / "topics.json"
    path.parent.mkdir(parents=True)
    path.write_text(json.dumps({"topicConfigTable": table, "dataVersion": {"counter": 1}}))


class Group(contextlib.AbstractContextManager):
    """It has one NameServer, `ns-1`, and may have one controller of its own, `controller-1`."""

    def __init__(self, java, folder, cluster):
        self.java, self.folder, self.cluster = java, folder, cluster
        self.settings = dict(cluster["brokers"][0])
        self.release, self.replicas = self.settings.pop("version"), self.settings.pop("replicas")
        del self.settings["name"], self.settings["latency"]
        self.undo = contextlib.ExitStack()
        self.hosts, self.servers = {}, {}

    def _start(self, name, main, port, settings):
        host, home = self.hosts[name], self.folder / name
        command = self.java.command(self.release, f"org.apache.rocketmq.{main}", home, servers=True)
        server = self.servers[name] = Server([*host.enter, *command], home, settings, host.ip, port)
        if name in self.replicas:
            write_topics(home)
        self.undo.callback(server.kill)
        server.start()
        return server

    def _start_name_server(self):
        settings = {k: v for k, v in self.cluster["nameServers"][0].items() if k != "version"}
        controller = {
            "controllerDLegerGroup": "controllers",
            "controllerDLegerPeers": f"n0-{self.controller_ip}:{CONTROLLER_PORT}",
            "controllerDLegerSelfId": "n0",
            "mappedFileSize": 16 << 20,
            **self.cluster.get("controller", {}),
        }
        if "controller-1" in self.hosts:
            self._start("controller-1", "controller.ControllerStartup", CONTROLLER_PORT, controller)
        elif self.settings.get("enableControllerMode"):
            settings.update(controller, enableControllerInNamesrv=True)
        self._start("ns-1", "namesrv.NamesrvStartup", NAME_SERVER_PORT, settings)
        for name, server in self.servers.items():
            remoting.wait_for(server.is_listening, name)

    def _conf_of(self, rank, name):
        conf = {"brokerName": "broker-a", "namesrvAddr": self.address, **SMALL_STORE}
        conf.update(self.settings, brokerIP1=self.hosts[name].ip, brokerIP2=self.hosts[name].ip)
        if conf.get("enableDLegerCommitLog"):
            peers = [f"n{i}-{self.hosts[n].ip}:{DLEDGER_PORT}" for i, n in enumerate(self.replicas)]
            conf.update(dLegerGroup="a", dLegerPeers=";".join(peers), dLegerSelfId=f"n{rank}")
        elif conf.get("enableControllerMode"):
            conf.update(controllerAddr=f"{self.controller_ip}:{CONTROLLER_PORT}")
        elif rank > 0:
            conf.update(brokerId=rank, brokerRole="SLAVE")
        return conf

    def _call_the_master_first(self):
        """DLedger picks its own first leader."""
        first, leader = self.replicas[0], self.master()
        for table in (self.hosts, self.servers):
            table[first], table[leader] = table[leader], table[first]

    def __enter__(self):
        with contextlib.ExitStack() as on_failure:
            on_failure.push(self)
            names = ["ns-1", *self.cluster.get("controllers", []), *self.replicas]
            self.hosts = dict(zip(names, self.undo.enter_context(hosts.network(len(names)))))
            self.address = f"{self.hosts['ns-1'].ip}:{NAME_SERVER_PORT}"
            self.controller_ip = self.hosts.get("controller-1", self.hosts["ns-1"]).ip
            self._start_name_server()
            for rank, name in enumerate(self.replicas):
                self._start(name, "broker.BrokerStartup", BROKER_PORT, self._conf_of(rank, name))
                if rank == 0 and not self.settings.get("enableDLegerCommitLog"):
                    remoting.wait_for(self.master, "a master")
            remoting.wait_for(
                lambda: self.master() and len(self._route()[0]) == len(self.replicas), "the group"
            )
            self._call_the_master_first()
            on_failure.pop_all()
        return self

    def __exit__(self, *_):
        self.undo.close()

    def _route(self):
        """The group's addresses by id, and whether it is writable."""
        fields = {"topic": TOPICS[0]}
        reply = remoting.ask(NAME_SERVER_PORT, remoting.ROUTE, fields, host=self.hosts["ns-1"].ip)
        if reply["code"] != 0:
            return {}, False
        route = remoting.loose_json(reply["body"])
        return route["brokerDatas"][0]["brokerAddrs"], bool(route["queueDatas"][0]["perm"] & 2)

    def master(self):
        """As the NameServer has it."""
        addresses, is_writable = self._route()
        by_address = {f"{self.hosts[name].ip}:{BROKER_PORT}": name for name in self.replicas}
        return by_address.get(addresses.get("0")) if is_writable else None

    def is_in_sync(self):
        """Whether every replica has been sent the warm-up's messages, and is waited for."""
        logs = [self.servers[name].home / "store" / "consumequeue" for name in self.replicas]
        if not all((log / TOPICS[1]).exists() for log in logs):
            return False
        if not self.settings.get("enableControllerMode"):
            return True
        fields = {"brokerName": "broker-a"}
        reply = remoting.ask(CONTROLLER_PORT, REPLICA_INFO, fields, host=self.controller_ip)
        return len(json.loads(reply["body"])["syncStateSet"]) == len(self.replicas)

    def is_alive(self, name):
        return self.servers[name].process.poll() is None

    def begin(self, fault):
        for peer in fault.get("peers", []):
            self.hosts[fault["target"]].cut_from(self.hosts[peer])
        if fault["kind"] != "blackhole":
            self.servers[fault["target"]].process.send_signal(SIGNALS[fault["kind"]])

    def end(self, fault):
        for peer in fault.get("peers", []):
            self.hosts[fault["target"]].join(self.hosts[peer])
        if fault["kind"] == "pause":
            self.servers[fault["target"]].process.send_signal(signal.SIGCONT)
        elif fault["kind"] in ("crash", "stop"):
            server = self.servers[fault["target"]]
            server.process.wait()
            server.start()
            remoting.wait_for(server.is_listening, fault["target"])
