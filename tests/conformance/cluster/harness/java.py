"""Published jars through Maven, and JVMs that can reach nothing but loopback."""

import contextlib
import fcntl
import os
import socket
import struct
import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).resolve().parent.parent
SMALL_JVM = ["-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-XX:ActiveProcessorCount=2"]
OPENED = ["java.nio", "sun.nio.ch", "jdk.internal.ref", "jdk.internal.misc", "java.lang"]
IN_NAMESPACE = "RMQSIM_IN_NETWORK_NAMESPACE"


class Java:
    def __init__(self, cache):
        self.cache = cache
        cache.mkdir(parents=True, exist_ok=True)
        # With this file in place of the resolver, no JVM can look up an outside name.
        self.hosts = cache / "hosts"
        self.hosts.write_text(f"127.0.0.1 localhost {socket.gethostname()}\n")

    def prepare(self, release, servers=False):
        """Fetches the release's jars, and compiles the programs in java/ against them."""
        folder = self._folder(release, servers)
        jars, stamp = folder / "jars.txt", folder / "compiled"
        folder.mkdir(exist_ok=True)
        if not jars.exists() or not all(map(os.path.exists, jars.read_text().split(":"))):
            maven = ["mvn", "-B", "-q", "-f", HERE / "pom.xml", f"-Drocketmq={release}"]
            goal = ["dependency:build-classpath", f"-Dmdep.outputFile={jars}"]
            subprocess.run(maven + ["-Pservers"] * servers + goal, check=True)
        sources = [
            path for path in (HERE / "java").glob("*.java") if servers or path.stem != "SlowBroker"
        ]
        if not stamp.exists() or any(p.stat().st_mtime > stamp.stat().st_mtime for p in sources):
            javac = ["javac", "-proc:none", "-cp", jars.read_text(), "-d", folder]
            subprocess.run(javac + sources, check=True)
            stamp.touch()

    def _folder(self, release, servers):
        return self.cache / f"{'servers' if servers else 'client'}-{release}"

    def command(self, release, main, home, properties=None, servers=False, tuning=None):
        """`home` takes the process's logs and files."""
        folder = self._folder(release, servers)
        settings = {
            "user.home": home,
            "rocketmq.home.dir": home,
            "file.encoding": "UTF-8",
            "java.net.preferIPv4Stack": "true",
            "jdk.net.hosts.file": self.hosts,
            **(properties or {}),
        }
        return [
            "java",
            "-Xmx384m" if servers else "-Xmx192m",
            *(SMALL_JVM if tuning is None else tuning),
            *(f"--add-opens=java.base/{package}=ALL-UNNAMED" for package in OPENED),
            *(f"-D{name}={as_java(value)}" for name, value in settings.items()),
            "-cp",
            f"{folder}:{(folder / 'jars.txt').read_text()}",
            main,
        ]


def as_java(value):
    return str(value).lower() if isinstance(value, bool) else str(value)


@contextlib.contextmanager
def running(command, **options):
    """A process to talk to by lines, which ends with the block."""
    options = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, **options}
    with subprocess.Popen(command, text=True, bufsize=1, **options) as process:
        try:
            yield process
        finally:
            process.kill()


def is_in_network_namespace():
    return IN_NAMESPACE in os.environ


def enter_network_namespace():
    """Starts this program again with no interface but its own loopback, where that is allowed.

    RocketMQ 4.9 has no setting for the address that it listens on, nor has 5.x for replication.
    """
    if is_in_network_namespace():
        set_interface_flags, up = 0x8914, 1
        with socket.socket() as control:
            fcntl.ioctl(control, set_interface_flags, struct.pack("16sH22x", b"lo", up))
        return
    unshare = ["unshare", "--net"] + ["--map-root-user"] * (os.geteuid() != 0)
    if subprocess.run([*unshare, "true"], capture_output=True, check=False).returncode == 0:
        sys.stdout.flush()
        os.environ[IN_NAMESPACE] = "1"
        os.execvp(unshare[0], [*unshare, sys.executable, *sys.argv])
    print("note: no network namespace could be made, so some server ports are open beyond loopback")
