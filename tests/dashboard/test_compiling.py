"""The warm-up leaves nothing for a first plan to compile."""

import os
import subprocess
import sys

import pytest

from biocontrol import compute
from biocontrol.dashboard.runtime import compiling, server, shared
from biocontrol.paths import ROOT

# In a process of its own, since other tests have compiled kernels in this one.
FIRST_PLANS = """
import gc, os
from numba.core.dispatcher import Dispatcher
from biocontrol import load_scenario, solve
from biocontrol.dashboard.runtime import compiling
from biocontrol.maps.plans import plan_movie
from biocontrol.planning.plans import tightening

def signatures():
    ours = [one for one in gc.get_objects() if issubclass(type(one), Dispatcher)]
    ours = [one for one in ours if one.py_func.__module__.startswith("biocontrol")]
    return {(one.py_func.__qualname__, str(signature)) for one in ours for signature in one.signatures}

cache = os.environ["BIOCONTROL_CACHE"]
compiling.main()
os.environ["BIOCONTROL_CACHE"] = cache
warm = signatures()
assert warm and compiling.compiled_marker().exists()
for name in ("forecast", "preserves"):
    plan = solve(load_scenario(name).replace(solver={"effort": "quick"}, sampling={"samples": 70}))
    next(tightening(plan), None)
    plan_movie(plan)
    assert not signatures() - warm, (name, signatures() - warm)
"""


@pytest.mark.long
def test_the_warm_up_compiles_every_signature_that_a_first_plan_uses():
    done = subprocess.run([sys.executable, "-c", FIRST_PLANS], cwd=ROOT, capture_output=True, text=True)
    assert not done.returncode, done.stderr


def test_compiling_is_done_apart_and_once_or_else_here(tmp_path, monkeypatch):
    marker, calls = tmp_path / "compiled", []
    monkeypatch.setattr(compiling, "rehearse", lambda: calls.append("here"))
    monkeypatch.setattr(subprocess, "run", lambda *_, **__: (calls.append("apart"), marker.touch()))
    for found in (marker, marker, None):
        monkeypatch.setattr(compiling, "compiled_marker", lambda found=found: found)
        compiling.ensure_compiled()
    assert calls == ["apart", "here"]


@pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
def test_a_bad_environment_variable_is_explained_once_without_a_traceback(monkeypatch, capsys):
    monkeypatch.setenv("BIOCONTROL_THREADS", "many")
    monkeypatch.setattr(shared, "ensure_compiled", compute.threads)
    monkeypatch.setattr(shared, "solve", lambda _: compute.threads())
    monkeypatch.setattr(server, "_FIRST_PAGE_SECONDS", 0)
    server._warm_up()
    assert (
        capsys.readouterr().err == "Warning: BIOCONTROL_THREADS is 'many'. Set it to a positive number, or unset it.\n"
    )


def test_a_changed_kernel_counts_as_not_compiled(tmp_path, monkeypatch):
    source, names = tmp_path / "one.py", {"__name__": __name__}
    source.write_text("def one():\n    return 1\n")
    exec(compile(source.read_text(), source, "exec"), names)
    monkeypatch.setattr(compute, "_kept_kernels", [])
    compute.kernel(names["one"])
    before = compute.compiled_marker()
    assert before == compute.compiled_marker()
    os.utime(source, (0, 0))
    assert before != compute.compiled_marker()
