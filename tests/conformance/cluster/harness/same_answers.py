"""A real client asks real brokers and `serve` the same questions, and must hear the same."""

import itertools
import subprocess

from .against_serve import serving
from .servers import Cluster


def answers(bench, folder, client, address):
    command = [*bench.java.command(client, "Queries", folder), address, client.replace(".", "-")]
    lines = subprocess.check_output(command, encoding="utf-8", timeout=180).splitlines()
    return [line[2:] for line in lines if line.startswith("> ")]


def check(bench, version, clients):
    description = {"brokers": [{"name": "broker-a", "version": version}]}
    with (
        bench.folder() as folder,
        Cluster(bench.java, folder, description) as cluster,
        serving(bench.rmqsim, folder / "served.json", {"cluster": description}) as (_, address),
    ):
        for client in clients:
            real = answers(bench, folder, client, cluster.address)
            pairs = itertools.zip_longest(real, answers(bench, folder, client, address))
            problems = [f"real {one}, served {other}" for one, other in pairs if one != other]
            yield f"broker {version}, client {client}: {len(real)} answers", problems
