import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numba import njit
from numba.core.compiler_lock import global_compiler_lock

import hyperdom
from hyperdom._runtime import compile_clock
from hyperdom._runtime import control as _control
from hyperdom._runtime.lanes import WIDTH, count_bits, first_lanes, load, lowest_bit, maximum

SOLVE_AND_COUNT_COMPILATIONS = """
import networkx as nx
from numba.core import event
from hyperdom import hyperbolicity

with event.install_recorder("numba:compile") as compiled:
    for algorithm in ("auto", "domination", "far-apart", "cells", "triples"):
        for graph in (nx.petersen_graph(), nx.cycle_graph(2001)):
            print(hyperbolicity(graph, algorithm=algorithm, threads=2).delta)
print(len(compiled.buffer))
"""


def python(code, folder):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_rehearsal_leaves_a_new_process_nothing_to_compile():
    folder = Path(__file__).parent
    python("from hyperdom._experiments.rehearsal import rehearse; rehearse()", folder)
    assert python(SOLVE_AND_COUNT_COMPILATIONS, folder) == ["0.5", "499.5"] * 5 + ["0"]


def test_the_clock_stands_still_while_numba_compiles(monkeypatch):
    now = [0.0]
    for module in (compile_clock, _control):
        monkeypatch.setattr(module, "time", SimpleNamespace(perf_counter=lambda: now[0]))
    control = _control.Control()
    with global_compiler_lock, global_compiler_lock:
        now[0] += 8
    now[0] += 1
    assert (control.seconds, control.compile_seconds) == pytest.approx((1, 8))


def test_a_cached_kernel_notices_a_changed_callee(tmp_path):
    package = tmp_path / "hyperdom"
    (package / "_runtime").mkdir(parents=True)
    (package / "__init__.py").touch()
    shutil.copy(Path(hyperdom.__file__).parent / "_runtime/jit.py", package / "_runtime")
    (package / "caller.py").write_text(
        "from hyperdom._runtime.jit import kernel\nfrom hyperdom.callee import inner\n"
        "@kernel\ndef outer(): return inner()\n"
    )
    for value in ("1", "22"):
        (package / "callee.py").write_text(
            f"from hyperdom._runtime.jit import inlined\n@inlined\ndef inner(): return {value}\n"
        )
        assert python("from hyperdom.caller import outer; print(outer())", tmp_path) == [value]


@pytest.mark.parametrize("dtype", [np.int16, np.int32])
def test_lanes_agree_with_numpy(dtype):
    @njit
    def compute(values, out):
        a, b = load(values, 1), load(values, 7)
        mixed = maximum(a + b, a - 3) - b
        for lane in range(WIDTH):
            out[lane] = mixed[lane]
        return a > b, a >= 0, count_bits(a > b), lowest_bit(a > b), first_lanes(-2), first_lanes(99)

    values = np.random.default_rng(0).integers(-3, 4, 40).astype(dtype)
    a, b, out = values[1 : 1 + WIDTH], values[7 : 7 + WIDTH], np.zeros(WIDTH, np.int64)
    bits = 1 << np.arange(WIDTH)
    masks = (bits @ (a > b), bits @ (a >= 0))
    assert compute(values, out) == (*masks, (a > b).sum(), (a > b).argmax(), 0, bits.sum())
    assert (out == np.maximum(a + b, a - 3) - b).all()
