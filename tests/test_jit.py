import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from numba import njit

import hyperdom
from hyperdom._lanes import WIDTH, count_bits, first_lanes, load, lowest_bit, maximum

SOLVE_AFTER_COMPILING = """
import networkx as nx
from graphs import csr
from numba.core import event
from hyperdom._control import Control
from hyperdom._solvers.by_blocks import compile_kernels, solve_graph
from hyperdom._solvers.cells.solver import CellSolver
from hyperdom._solvers.domination.solver import Domination

with event.install_recorder("numba:compile") as compiled:
    compile_kernels({solver}())
with event.install_recorder("numba:compiler_lock") as loaded:
    answer = solve_graph(csr(nx.cycle_graph(2001)), {solver}(), Control(2))
print(len(compiled.buffer), len(loaded.buffer), answer.lower)
"""


def python(code, folder):
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("solver", ["Domination", "CellSolver"])
def test_a_warm_cache_serves_a_new_process_before_the_clock_starts(solver):
    code = SOLVE_AFTER_COMPILING.format(solver=solver)
    python(code, Path(__file__).parent)
    assert python(code, Path(__file__).parent) == ["0", "0", "999"]


def test_a_cached_kernel_notices_a_changed_callee(tmp_path):
    package = tmp_path / "hyperdom"
    package.mkdir()
    for name in ("__init__.py", "_jit.py"):
        shutil.copy(Path(hyperdom.__file__).with_name(name), package)
    (package / "caller.py").write_text(
        "from hyperdom._jit import kernel\nfrom hyperdom.callee import inner\n"
        "@kernel\ndef outer(): return inner()\n"
    )
    for value in ("1", "22"):
        (package / "callee.py").write_text(
            f"from hyperdom._jit import inlined\n@inlined\ndef inner(): return {value}\n"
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
