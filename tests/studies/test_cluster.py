"""Workers of another version, and schedulers that are not there."""

import socket

import pytest
from distributed import Client, LocalCluster, WorkerPlugin
from support import needs_dask, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.studies import workers

pytestmark = needs_dask
PLAN = eg.Plan(small_cell(), 2)


def test_a_worker_of_another_version_does_no_job_even_if_it_joins_later(tmp_path):
    class Older(WorkerPlugin):
        def setup(self, worker):
            import ellipsoid_gui.version

            ellipsoid_gui.version.__version__ = "0.1.0"

    with LocalCluster(
        n_workers=0, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
    ) as cluster:
        address = cluster.scheduler_address
        with Client(address, set_as_default=False) as client:
            client.register_plugin(Older())
        with workers.cluster(address) as (executor, _):
            future = executor.submit((tmp_path / "ran").touch)
            cluster.scale(1)
            assert "another version" in str(future.exception(120))
            with pytest.raises(eg.InputError, match=r"worker at tcp.* has version 0\.1\.0"):
                executor.check_workers(at_once=True)
        with pytest.raises(eg.InputError, match=r"has version 0\.1\.0"):
            eg.study(PLAN, tmp_path / "out", scheduler=address)
    assert not list(tmp_path.iterdir())


def test_an_unreachable_scheduler_is_worded_plainly(tmp_path, monkeypatch):
    monkeypatch.setattr(workers, "_CONNECT_SECONDS", 0.3)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{deaf.getsockname()[1]}"
        with pytest.raises(eg.InputError, match=f"^no scheduler answers at {address}. Check"):
            eg.study(PLAN, tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()
