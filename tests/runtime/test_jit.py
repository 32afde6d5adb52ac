import os
import shutil
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from numba import njit, typeof
from numba.core.compiler_lock import global_compiler_lock

import hyperdom
from hyperdom._runtime import compile_clock
from hyperdom._runtime import control as _control
from hyperdom._runtime.jit import LinkingCompiler, subroutine
from hyperdom._runtime.lanes import WIDTH, count_bits, first_lanes, load, lowest_bit, maximum, where

pytestmark = pytest.mark.slow

LINKED = njit(pipeline_class=LinkingCompiler)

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
CALL = """
import numpy as np
from hyperdom.caller import outer
print(outer(np.array([7, 8])), "loaded" if outer.stats.cache_hits else "compiled")
"""


def run(*arguments, cwd, **variables):
    options = {"capture_output": True, "text": True, "env": os.environ | variables}
    return subprocess.run([sys.executable, *arguments], cwd=cwd, **options)


def python(code, folder):
    done = run("-c", code, cwd=folder)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_rehearsal_leaves_a_new_process_nothing_to_compile():
    folder = Path(__file__).parent
    python("from hyperdom._experiments.rehearsal import rehearse; rehearse()", folder)
    assert python(SOLVE_AND_COUNT_COMPILATIONS, folder) == ["0.5", "499.5"] * 5 + ["0"]


def test_the_clock_stands_still_while_numba_compiles(monkeypatch):
    now = [0.0]
    clocks = SimpleNamespace(perf_counter=lambda: now[0], process_time=lambda: 2 * now[0])
    for module in (compile_clock, _control):
        monkeypatch.setattr(module, "time", clocks)
    control = _control.Control()
    with global_compiler_lock, global_compiler_lock:
        now[0] += 8
    now[0] += 1
    assert (control.seconds, control.compile_seconds) == pytest.approx((1, 8))
    control.add_earlier(0, 5, {})
    assert control.cpu_seconds == pytest.approx(7)


@pytest.fixture
def tiny(tmp_path, monkeypatch):
    """A package with our runtime, and one kernel whose callee is in another file."""
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    package, ours = tmp_path / "hyperdom", Path(hyperdom.__file__).parent
    shutil.copytree(ours / "_runtime", package / "_runtime", ignore=shutil.ignore_patterns("__py*"))
    shutil.copy(ours / "_errors.py", package)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(
        "from hyperdom._runtime.jit import kernel\nfrom hyperdom.callee import inner\n"
        "@kernel\ndef outer(values): return inner(values)\n"
    )
    write_callee(tmp_path, "values[0]")
    return tmp_path


def write_callee(folder, expression):
    (folder / "hyperdom/callee.py").write_text(
        "from hyperdom._runtime.jit import inlined\n"
        f"@inlined\ndef inner(values): return {expression}\n"
    )


def cache_files(folder):
    return [path for path in folder.rglob("__pycache__/*") if path.suffix != ".pyc"]


def test_a_cached_kernel_notices_a_changed_callee(tiny):
    assert python(CALL, tiny) == ["7", "compiled"]
    assert python(CALL, tiny) == ["7", "loaded"]
    write_callee(tiny, "values[0] + 15")
    assert python(CALL, tiny) == ["22", "compiled"]


def test_a_damaged_cache_file_is_compiled_again_and_replaced(tiny):
    python(CALL, tiny)
    (file,) = cache_files(tiny)
    whole = file.read_bytes()
    code = whole.index(b"\x7fELF" if b"\x7fELF" in whole else b"\xcf\xfa\xed\xfe") + 100
    one_bit_off = whole[:code] + bytes([whole[code] ^ 1]) + whole[code + 1 :]
    for damaged in (b"", whole[: len(whole) // 2], one_bit_off):
        file.write_bytes(damaged)
        assert python(CALL, tiny) == ["7", "compiled"]
    assert python(CALL, tiny) == ["7", "loaded"]


def test_a_cache_that_cannot_be_written_costs_only_time(tiny):
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))"
    assert python(f"import sys; sys.dont_write_bytecode = True; {full}{CALL}", tiny)[0] == "7"
    assert not cache_files(tiny)


def test_a_warm_cache_does_not_switch_bounds_checks_off_or_on(tiny):
    write_callee(tiny, "values[:1][1]")
    assert python(CALL, tiny) == ["8", "compiled"]
    checked = run("-c", CALL, cwd=tiny, NUMBA_BOUNDSCHECK="1")
    assert "IndexError" in checked.stderr
    assert python(CALL, tiny) == ["8", "loaded"]


@pytest.mark.parametrize(
    ("module", "part"),
    [
        ("caching", "_cache_file"),
        ("codegen", "_shared_module"),
        ("codegen", "_finalize_final_module"),
        ("codegen", "_get_module_for_linking"),
    ],
)
def test_a_numba_that_has_renamed_a_private_part_fails_loudly(tiny, module, part):
    renaming = f"""
from importlib.machinery import SourceFileLoader as Loader
usual = Loader.get_code
def renamed(loader, name):
    if name != "numba.core.{module}":
        return usual(loader, name)
    return compile(loader.get_source(name).replace("{part}", "_renamed"), name, "exec")
Loader.get_code = renamed
"""
    done = run("-c", renaming + CALL, cwd=tiny)
    assert not done.stdout and f"has no {part}, which hyperdom needs" in done.stderr


def test_a_disabled_jit_gets_one_message(tmp_path):
    (tmp_path / "g.txt").write_text("0 1\n1 2\n2 3\n3 0\n")
    setting = {"cwd": tmp_path, "NUMBA_DISABLE_JIT": "1"}
    for command in ("solve", "info", "distribution"):
        done = run("-m", "hyperdom", command, "g.txt", **setting)
        assert done.returncode == 2
        assert done.stderr.startswith("hyperdom: NUMBA_DISABLE_JIT is set")
        assert done.stderr.count("\n") == 1
    assert run("-m", "hyperdom", "--help", **setting).returncode == 0
    code = """
import hyperdom
for function in (hyperdom.hyperbolicity, hyperdom.distribution, hyperdom.hyperbolicity):
    try:
        function("g.txt")
    except hyperdom.InputError as error:
        print(error)
"""
    assert run("-c", code, **setting).stdout.count("NUMBA_DISABLE_JIT is set") == 3


def library_of(decorator):
    @decorator
    def total(values, rows):
        result = 0
        for row in rows:
            if row >= 0:
                for i in range(values[row]):
                    result += values[row + i]
        return result

    signature = (typeof(np.zeros(1, np.int32)),) * 2
    total.compile(signature)
    return total.overloads[signature].library


def test_a_subroutine_gets_no_machine_code_of_its_own():
    assert "\tret" in library_of(LINKED).get_asm_str()
    assert "\tret" not in library_of(subroutine).get_asm_str()


@pytest.mark.parametrize("decorator", [LINKED, subroutine], ids=["kernel", "subroutine"])
def test_callers_link_ir_that_the_code_generator_has_not_touched(decorator):
    library = library_of(decorator)
    # The code generator names the values of its loops so.
    assert "%lsr" in library.get_llvm_str()
    assert "%lsr" not in str(library._get_module_for_linking())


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


def test_lanes_of_masks_agree_with_numpy():
    @njit
    def compute(masks, chosen):
        lanes = where(chosen, 0x8001, load(masks, 0))
        return lanes != 0, count_bits(lanes)

    masks = np.random.default_rng(0).choice([0, 5, 0x8000, 0xFFFF], WIDTH).astype(np.uint16)
    expected = np.where(np.arange(WIDTH) % 4 == 3, 0x8001, masks)
    bits = sum(int(mask).bit_count() for mask in expected)
    assert compute(masks, 0x8888) == ((1 << np.arange(WIDTH)) @ (expected != 0), bits)
