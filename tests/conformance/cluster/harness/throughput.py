"""Sync sends to one real broker, from the C core and from the Java client, in turns."""

import statistics

from .java import running
from .servers import Cluster

WARM_UP_MS, TRIAL_MS, TRIALS = 20_000, 2000, 7
CLUSTER = {
    "brokers": [{"name": "broker-a", "waitTimeMillsInSendQueue": 3000}],
    "topics": [{"name": "orders", "queues": 4}],
}


def trial(process, threads, duration_ms):
    """Sends a second, and microseconds of CPU for each."""
    print(threads, duration_ms, file=process.stdin)
    sends, seconds, cpu_seconds = map(float, process.stdout.readline().split())
    return sends / seconds, cpu_seconds / sends * 1e6


def check(bench):
    """Both JVMs run with their full compiler, and are warm before anything counts."""
    with (
        bench.folder() as folder,
        Cluster(bench.java, folder, CLUSTER, tuning=[]) as cluster,
        running(
            [*bench.java.command("4.9.8", "Throughput", folder, tuning=[]), cluster.address]
        ) as java,
        running([bench.build / "tests/conformance/cluster/throughput", cluster.address]) as core,
    ):
        trial(core, 8, WARM_UP_MS)
        trial(java, 8, 3 * WARM_UP_MS)
        for threads in (1, 8):
            rows = [
                (*trial(core, threads, TRIAL_MS), *trial(java, threads, TRIAL_MS))
                for _ in range(TRIALS)
            ]
            core_rate, core_cpu, java_rate, java_cpu = map(statistics.median, zip(*rows))
            name = (
                f"{threads} at a time: C {core_rate:.0f}/s at {core_cpu:.1f} us of CPU, "
                f"Java {java_rate:.0f}/s at {java_cpu:.1f} us"
            )
            targets = {
                "slower than Java": core_rate >= java_rate,
                "over a third of Java's CPU": core_cpu <= java_cpu / 3,
            }
            yield name, [miss for miss, is_met in targets.items() if not is_met]
