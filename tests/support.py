"""Small problems, and checks that share no code with the package."""

import ctypes
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ellipsoid_gui as eg

FIXTURES = Path(__file__).parent / "fixtures"
OWN_CONSOLE = {"creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0)}  # on Windows

needs_dask = pytest.mark.skipif(
    sys.platform == "win32" and hasattr(ctypes.windll.ntdll, "wine_get_version"),
    reason="Dask waits for the coarse clock of Windows to repeat itself, and Wine's never does",
)


def problem(room, semi_axes, shape="ellipsoid", centers=None, groups=None, **settings):
    groups = groups or [None] * len(semi_axes)
    bodies = [
        eg.Body(f"b{i}", axes, group)
        for i, (axes, group) in enumerate(zip(semi_axes, groups, strict=True))
    ]
    made = eg.Problem(eg.Container(room, shape), bodies)
    placement = None
    if centers is not None:
        centers = np.broadcast_to(centers, made.semi_axes.shape)
        placement = eg.Placement.unturned(centers, made.semi_axes)
    return eg.Configuration(made, eg.Settings(**settings), placement)


def small_cell(scale=1.0, **settings):
    """Four pairs of homologs that cannot avoid overlap."""
    shapes = [(2.2, 1.5, 0.7), (2.0, 1.4, 0.6), (1.7, 1.2, 0.6), (1.3, 0.9, 0.5)]
    return problem(
        scale * np.array([3.9, 2.3, 1.5]),
        [scale * np.array(axes) for axes in shapes for _ in "ab"],
        groups=[str(k // 2) for k in range(8)],
        **({"homolog_lambda": 0.8} | settings),
    )


def turns(count, seed):
    return Rotation.random(count, rng=np.random.default_rng(seed)).as_matrix()


def sampled_reach(container, placement, samples=4000):
    """The largest gauge of the container over many points of each body's surface."""
    directions = np.random.default_rng(0).normal(size=(samples, placement.centers.shape[1]))
    directions /= np.linalg.norm(directions, axis=1, keepdims=True)
    points = placement.centers[:, None] + (
        directions * placement.semi_axes[:, None] @ placement.rotations.mT
    )
    order = np.inf if container.shape == "box" else 2
    return np.linalg.norm(points / container.semi_axes, order, axis=2).max(axis=1)


def command(*arguments):
    return [sys.executable, "-m", "ellipsoid_gui", *map(str, arguments)]


def press_ctrl_c(process):
    """Windows sends it to a whole console, so start the process with OWN_CONSOLE."""
    if sys.platform != "win32":
        process.send_signal(signal.SIGINT)
        return
    script = (
        "import ctypes; system = ctypes.windll.kernel32; system.FreeConsole()\n"
        f"assert system.AttachConsole({process.pid}) and system.SetConsoleCtrlHandler(None, 1)\n"
        "assert system.GenerateConsoleCtrlEvent(0, 0)"
    )
    if subprocess.run([sys.executable, "-c", script], capture_output=True).returncode:
        process.kill()
        raise AssertionError("Ctrl+C could not be sent")


def run_command(*arguments, unset=(), **environment):
    variables = {key: value for key, value in os.environ.items() if key not in unset}
    return subprocess.run(
        command(*arguments),
        capture_output=True,
        text=True,
        env=variables | environment,
        timeout=200,
    )


def measured_points(bodies, count=60, seed=0):
    """Made-up clouds of points, one for each body."""
    random = np.random.default_rng(seed)
    clouds = random.normal(size=(bodies, count, 3)) * [1.0, 0.7, 0.5] @ turns(bodies, seed)
    return clouds + random.normal(size=(bodies, 1, 3)) * [2.0, 1.5, 1.0]


def measured_cell(folder):
    """Three pairs of homologs, written to cell.3dg and fitted."""
    names = [f"{k}({parent})" for k in "123" for parent in ("pat", "mat")]
    lines = [
        "\t".join(map(str, (name, 10**6 * k, *point.round(4)))) + "\n"
        for name, points in zip(names, measured_points(6), strict=True)
        for k, point in enumerate(points)
    ]
    (folder / "cell.3dg").write_text("".join(lines))
    return eg.load(folder / "cell.3dg", volume=300)
