"""What differs on other machines: the processor, the number of cores, and the system's rules."""

import os
import subprocess
import sys
from types import SimpleNamespace

import pytest
from llvmlite import binding
from threadpoolctl import threadpool_info

from ellipsoid_gui.base import cores, kernel_cache
from ellipsoid_gui.studies import workers


def threads():
    import scipy.linalg  # noqa: F401  # brings a BLAS of its own, after the worker has begun

    return cores.thread_count(), {library["num_threads"] for library in threadpool_info()}


def test_workers_have_one_thread_each_and_the_process_keeps_its_own(monkeypatch):
    monkeypatch.setenv("ELLIPSOID_GUI_THREADS", "5")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    before = dict(os.environ)
    with workers.local(1) as (pool, _):
        assert pool.submit(threads).result() == (1, {1})
        assert (cores.thread_count(), dict(os.environ)) == (5, before)


@pytest.mark.parametrize(("system", "started"), [("win32", 61), ("linux", 128)])
def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch, system, started):
    if sys.platform == "win32" != system:
        pytest.skip("on Windows, Python's own pool refuses so many workers")
    monkeypatch.setattr(workers, "sys", SimpleNamespace(platform=system))
    with workers.local(128) as (pool, at_a_time):  # none starts before it has work
        assert (pool._max_workers, at_a_time) == (started, started + 1)


@pytest.mark.parametrize(
    "change",
    [
        lambda patch: patch.setattr(binding, "get_host_cpu_name", lambda: "another"),
        lambda patch: patch.setattr(binding, "get_host_cpu_features", binding.FeatureMap),
        lambda patch: patch.setenv("NUMBA_CPU_NAME", "generic"),
    ],
    ids=["name", "features", "override"],
)
def test_kernels_for_one_processor_do_not_count_as_compiled_on_another(monkeypatch, change):
    monkeypatch.setattr(kernel_cache, "folder", kernel_cache.folder.__wrapped__)
    assert kernel_cache.stamp("overlaps").exists()
    change(monkeypatch)
    assert not kernel_cache.stamp("overlaps").exists()


def test_the_surface_format_is_set_before_the_application_is_made():
    program = """
import os
from PyQt6 import QtGui, QtWidgets
from ellipsoid_gui.cli.main import main

def report(self, arguments):
    now = QtGui.QSurfaceFormat.defaultFormat()
    print(now.renderableType().name, now.profile().name, now.version(), flush=True)
    os._exit(0)

QtWidgets.QApplication.__init__ = report
main([])
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.stdout == "OpenGL CoreProfile (3, 2)\n", done.stderr


def test_solver_and_sampler_can_be_imported_by_two_threads_at_once():
    script = """if True:
        import sys, threading, time
        from importlib import import_module
        from concurrent.futures import ThreadPoolExecutor
        import ellipsoid_gui.sampling.model

        def later():
            while "numba.core" not in sys.modules:
                time.sleep(0.001)
            import_module("ellipsoid_gui.sampling.chain")

        with ThreadPoolExecutor() as pool:
            first = pool.submit(import_module, "ellipsoid_gui.solver.kernels.overlap")
            pool.submit(later).result(), first.result()
    """
    subprocess.run([sys.executable, "-c", script], check=True, timeout=100)
