"""Every status is true of the arrangement that is saved with it, and Ctrl+C is never lost."""

import signal
import subprocess
import sys
import threading
from dataclasses import replace
from itertools import takewhile
from types import SimpleNamespace

import clarabel
import numpy as np
import pytest
from support import command, problem, small_cell

import ellipsoid_gui as eg
from ellipsoid_gui.solver.engines import fast, reference
from ellipsoid_gui.solver.methods.exact import Exact
from ellipsoid_gui.solver.run import method_for

CELLS = {
    "relaxed": small_cell(),
    "exact": small_cell(shapes="exact"),
    "spheres": eg.preset("five-circles"),
}
METHODS = pytest.mark.parametrize("cell", CELLS.values(), ids=CELLS)


def gain_left(result):
    """What local steps from the saved arrangement still gain, as a share of its overlap."""
    method = method_for(result)(result.problem, result.settings, fast, lambda: None)
    start = method.point(result.placement)
    best = min((step.point.objective for step in method.descend(start)), default=start.objective)
    return (start.objective - best) / result.result.max_overlap


def replace_clarabel(monkeypatch, solve):
    real = clarabel.DefaultSolver

    def made(*arguments):
        solver, callbacks = real(*arguments), []
        return SimpleNamespace(
            set_termination_callback=callbacks.append, solve=lambda: solve(solver, callbacks[0])
        )

    monkeypatch.setattr(clarabel, "DefaultSolver", made)


@METHODS
@pytest.mark.parametrize("status", ["NumericalError", "InsufficientProgress", "MaxIterations"])
def test_a_failed_solve_that_promises_nothing_is_no_convergence(cell, status, monkeypatch):
    replace_clarabel(
        monkeypatch,
        lambda solver, _: SimpleNamespace(status=status, x=np.zeros(len(solver.solve().x))),
    )
    assert eg.solve(cell).result.status == "numerical_failure"


@pytest.mark.parametrize("seed", range(1, 7))
def test_converged_is_said_of_the_saved_arrangement(seed):
    run = eg.Run(small_cell(shapes="exact", seed=seed))
    iterates, result = list(run), run.finish()
    assert result.result.status == "converged"
    assert gain_left(result) < 0.01
    assert iterates[-1].objective == result.result.objective


def test_an_attempt_that_ends_above_its_best_goes_back_to_it(monkeypatch):
    cell, solve, last = small_cell(shapes="exact", homologs=False), Exact.solve, []

    def misled(self, start):
        spread = takewhile(lambda step: step.stage == "spread", solve(self, start))
        good = min(spread, key=lambda step: step.point.objective)
        good = replace(good, taken=True)
        yield good
        yield replace(good, point=start)
        last.append(good.point.objective * cell.problem.size)
        return eg.Status.CONVERGED

    monkeypatch.setattr(Exact, "solve", misled)
    result = eg.solve(cell)
    assert result.result.objective < 0.99 * last[0]
    assert result.result.status == "converged"
    assert gain_left(result) < 0.01


def test_a_penalty_that_cannot_be_avoided_does_not_end_the_run_early():
    result = eg.solve(small_cell(shapes="exact", homolog_lambda=3.0))
    assert result.result.objective > 100 * result.result.max_overlap
    method = Exact(result.problem, result.settings, fast, lambda: None)
    point = method.point(result.placement)
    step, _ = method.propose(method.subproblem(point, 0.002))
    assert result.result.status == "converged"
    assert point.objective - step.value < 1e-3 * result.result.max_overlap


@METHODS
def test_steps_that_never_help_stall(cell, monkeypatch):
    def standing_still(solver, _):
        return SimpleNamespace(status="Solved", x=np.zeros(len(solver.solve().x)))

    replace_clarabel(monkeypatch, standing_still)
    result = fast.steps._StepProgram.result
    monkeypatch.setattr(fast.steps._StepProgram, "result", lambda *a: result(*a)._replace(value=-1))
    assert eg.solve(cell).result.status == "stalled"


@METHODS
def test_the_other_statuses_hold(cell):
    roomy = cell.with_container(cell.problem.container.resized(30 * cell.problem.container.volume))
    for run, status in (
        (eg.Run(roomy), "no_overlap"),
        (eg.Run(cell.with_settings(max_iterations=1)), "iteration_limit"),
        (eg.Run(cell.with_settings(time_limit=1e-9)), "time_limit"),
        (eg.Run(cell, cancelled=lambda: True), "cancelled"),
    ):
        result = run.finish()
        assert result.result.status == status
        assert eg.verify(result)


def test_ctrl_c_in_clarabels_callback_is_a_keyboard_interrupt(monkeypatch):
    def solve(solver, callback):
        solver.set_termination_callback(lambda i: signal.raise_signal(signal.SIGINT) or callback(i))
        return solver.solve()

    replace_clarabel(monkeypatch, solve)
    with pytest.raises(KeyboardInterrupt):
        eg.solve(small_cell())


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to a thread")
@pytest.mark.parametrize("long_solve", [False, True])
def test_ctrl_c_in_scs_is_a_keyboard_interrupt(long_solve, monkeypatch):
    import scs

    cell, solve = problem((3, 2, 2), [(2, 1.2, 0.8)] * 3, engine="reference"), scs.solve
    if long_solve:
        monkeypatch.setattr(reference, "overlaps", fast.overlaps)
    timer = threading.Timer(0.1, signal.pthread_kill, (threading.get_ident(), signal.SIGINT))

    def endless(*arguments, **options):
        timer.start()
        hard = {"eps_abs": 0.0, "eps_rel": 0.0, "max_iters": 10**9, "time_limit_secs": 1.0}
        return solve(*arguments, **options | hard)

    monkeypatch.setattr(scs, "solve", endless)
    with pytest.raises(KeyboardInterrupt):
        eg.solve(cell)
    timer.join()


@pytest.mark.skipif(sys.platform == "win32", reason="sends a signal to a process")
def test_ctrl_c_ends_verify_with_130(solved_cell, tmp_path):
    eg.save(solved_cell, tmp_path / "cell.json")
    script = """if True:
        import os, signal, sys, threading
        os.environ["OPENBLAS_NUM_THREADS"] = "1"
        import scs
        from ellipsoid_gui.cli.main import main
        solve = scs.solve
        scs.solve = lambda *a, **k: os.kill(os.getpid(), signal.SIGINT) or solve(*a, **k)
        sys.exit(main(["verify", sys.argv[1]]))
    """
    done = subprocess.run(
        [sys.executable, "-c", script, tmp_path / "cell.json"], capture_output=True
    )
    assert (done.returncode, done.stdout) == (130, b"")


def test_a_closed_pipe_ends_quietly():
    with subprocess.Popen(command("presets"), stdout=subprocess.PIPE, stderr=subprocess.PIPE) as p:
        p.stdout.close()
        assert p.stderr.read() == b""
    assert p.returncode == 141


def test_a_closed_pipe_for_notes_costs_no_result(tmp_path):
    line = command("solve", "--preset", "five-circles", "--out", tmp_path / "r.json")
    with subprocess.Popen(line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) as process:
        process.stderr.close()
    assert process.returncode == 0
    assert eg.load(tmp_path / "r.json").result.status == "converged"
