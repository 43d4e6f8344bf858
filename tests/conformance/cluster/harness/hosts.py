"""A network namespace for each server, on one bridge, so that any two can be cut apart."""

import contextlib
import os
import subprocess

from . import remoting

BRIDGE, OWN_IP = "trial", "198.18.0.1"
NOBODY = "02:00:00:00:00:99"


def ip(*words):
    subprocess.run(["ip", *map(str, words)], check=True)


class Host:
    def __init__(self, number):
        self.ip, self.cable = f"198.18.0.{number}", f"cable{number}"
        self.holder = subprocess.Popen(["unshare", "--net", "cat"], stdin=subprocess.PIPE)
        own, its = "/proc/self/ns/net", f"/proc/{self.holder.pid}/ns/net"
        remoting.wait_for(lambda: os.readlink(own) != os.readlink(its), "a network namespace")
        self.enter = ["nsenter", "--target", str(self.holder.pid), "--net"]
        ip("link", "add", self.cable, "type", "veth", "peer", "eth0", "netns", self.holder.pid)
        ip("link", "set", self.cable, "master", BRIDGE, "up")
        self.run_ip("address", "add", f"{self.ip}/24", "dev", "eth0")
        self.run_ip("link", "set", "eth0", "up")
        self.run_ip("link", "set", "lo", "up")

    def run_ip(self, *words):
        subprocess.run([*self.enter, "ip", *words], check=True)

    def cut_from(self, other):
        """Packets go to a hardware address that nobody has, so no error tells the sender."""
        for near, far in ((self, other), (other, self)):
            near.run_ip("neigh", "replace", far.ip, "lladdr", NOBODY, "dev", "eth0")

    def join(self, other):
        for near, far in ((self, other), (other, self)):
            near.run_ip("neigh", "del", far.ip, "dev", "eth0")

    def remove(self):
        ip("link", "del", self.cable)
        self.holder.communicate()


@contextlib.contextmanager
def network(count):
    with contextlib.ExitStack() as undo:
        ip("link", "add", BRIDGE, "type", "bridge")
        undo.callback(ip, "link", "del", BRIDGE)
        ip("address", "add", f"{OWN_IP}/24", "dev", BRIDGE)
        ip("link", "set", BRIDGE, "up")
        hosts = []
        for number in range(2, 2 + count):
            hosts.append(Host(number))
            undo.callback(hosts[-1].remove)
        yield hosts
