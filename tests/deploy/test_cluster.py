"""The deployment's Dask scheduler and two workers, as real processes. The local pool is the reference."""

import json
import os
import signal
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from distributed import Client

import quakesift
from deployment import Deployment
from quakesift import InputError
from quakesift_pipelines.compute import cluster
from quakesift_pipelines.stages.pushover import PUSHOVER
from quakesift_schemas.ida_tables import IDA_TABLES
from servers import eventually, free_port
from support import SAMPLES, query, quick_ida


@pytest.mark.long
def test_results_equal_the_local_ones_though_a_worker_is_killed(tmp_path, monkeypatch):
    site, config = Deployment(tmp_path), tmp_path / "config.toml"
    address = site.local("tcp://dask-scheduler:8786")

    def screen(out, settings):
        config.write_text(
            f"{quick_ida(tmp_path)}max_buildings = 1\n[pushover]\nmost_buildings = 12\n{settings}"
        )
        inputs = {"hazard": SAMPLES / "synthetic_hazard.csv", "config": config}
        return quakesift.screen(SAMPLES / "synthetic_town.csv", tmp_path / out, **inputs)

    with (
        site.start("dask-scheduler"),
        site.start("dask-worker") as doomed,
        site.start("dask-worker") as other,
    ):
        local = screen("local", "")
        with Client(address, set_as_default=False, timeout=60) as observer, ThreadPoolExecutor() as threads:
            observer.wait_for_workers(2, timeout=60)
            [victim] = [name for name, group in observer.run(os.getpgrp).items() if group == doomed.pid]

            def kill_mid_run():
                eventually(lambda: any((tmp_path / "remote/cache").rglob("*.gz")))
                in_hand = observer.processing()[victim]
                os.killpg(doomed.pid, signal.SIGKILL)
                return in_hand

            killing = threads.submit(kill_mid_run)
            remote = screen("remote", f'dask_scheduler = "{address}"')
            assert killing.result()
            assert victim not in observer.nthreads()

        with closing(cluster.Cluster(address, {}, 60)) as workers:
            workers._terms = {}, "another fingerprint", 60
            with pytest.raises(InputError, match="another version of Quakesift"):
                list(workers.map([{}]))
        os.killpg(other.pid, signal.SIGKILL)
        monkeypatch.setattr(cluster, "WITHOUT_WORKERS_S", 1)
        with (
            closing(cluster.Cluster(address, {}, 60)) as workers,
            pytest.raises(OSError, match="has had no worker"),
        ):
            list(workers.map([{}]))

    counts = json.loads((remote / "manifest.json").read_bytes())["pushover"]
    assert (counts["analysed"] > 9, counts["from_cache"]) == (True, 0)
    assert query(remote, "FROM ida_curves").height >= 6
    for table in (*PUSHOVER.tables, *IDA_TABLES):
        assert query(remote, f"FROM {table.name}").equals(query(local, f"FROM {table.name}"))
    for path in [local / "priority_list.csv", *(local / "reports").iterdir()]:
        assert (remote / path.relative_to(local)).read_bytes() == path.read_bytes()


def test_a_scheduler_that_does_not_answer_is_named(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.2)
    address = f"tcp://127.0.0.1:{free_port()}"
    with (
        closing(cluster.Cluster(address, {}, 60)) as workers,
        pytest.raises(OSError, match=f"{address} does not"),
    ):
        list(workers.map([{}]))
