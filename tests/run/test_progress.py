"""The share done, the time left, and the hint at a gap."""

import re

import numpy as np
import pytest
from scipy.spatial.distance import pdist, squareform

from hyperdom import hyperbolicity
from hyperdom._options import RunOptions
from hyperdom._run import progress
from hyperdom._run.solve import stop_if_close_enough
from hyperdom._run.state import RunState
from hyperdom._runtime.control import Control, Stopped
from hyperdom._solvers.bounds import Bounds, RealBounds, Shard
from hyperdom._solvers.triples.real.sweep import Position


class Clock(Control):
    seconds = 0.0


def run_at(bounds, *shares):
    """Each share is reached 10 s after the last."""
    state = RunState(None, control := Clock(), bounds)
    bounds.on_change()
    control.current_phase = "rows"
    for share in shares:
        control.seconds += 10
        control.note_step("stage", share)
    return state


def test_a_steps_own_pace_gives_the_time_left_of_it():
    state = run_at(Bounds(22, 28), 0.2, 0.22, 0.25)
    assert progress._line(state, "") == "δ in [11, 14]  30 s  rows: stage 25%, 05:00 left of it"
    assert "stage |██▌       | 25%" in progress._line(state, "", has_bar=True)


def test_a_step_of_unknown_size_shows_only_its_name():
    assert progress._line(run_at(Bounds(22, 28), 0.2, None), "").endswith("rows: stage")


def test_a_step_that_starts_again_is_timed_again():
    assert "left" not in progress._line(run_at(Bounds(22, 28), 0.2, 0.9, 0.1), "")


@pytest.mark.parametrize(("first", "stop", "at"), [(0, 999, 0), (0, 999, 200), (100, 150, 300)])
def test_the_share_of_a_sweep_counts_its_diagonals(first, stop, at):
    x, y = np.triu_indices(400, 1)
    done = (x < first) | ((x < stop) & (y < at))
    assert Position(first, stop, at).share_of(400) == pytest.approx(done.mean(), abs=0.01)


@pytest.mark.parametrize("bounds", [Bounds(22, 28), Bounds(2, 3), RealBounds(1.3862, 1.38634999)])
def test_the_hinted_gap_ends_the_run(bounds):
    gap = float(re.search(r"additive.gap[ =](\S+),", progress.gap_hint(run_at(bounds, 0, 0.01)))[1])
    stop_if_close_enough(bounds, RunOptions(additive_gap=0.9 * gap))
    with pytest.raises(Stopped):
        stop_if_close_enough(bounds, RunOptions(additive_gap=gap))


def test_no_hint_if_the_gain_is_large_or_the_rest_short_or_the_bound_a_shards():
    assert not progress.gap_hint(run_at(Bounds(4, 28), 0, 0.01))
    assert not progress.gap_hint(run_at(Bounds(22, 28), 0, 0.9))
    assert not progress.gap_hint(run_at(Bounds(22, 28, shard=Shard(0, 2)), 0, 0.01))
    assert not progress.gap_hint(run_at(RealBounds(1.0), 0, 0.01))


@pytest.mark.slow
def test_a_gap_within_the_printed_decimals_is_named(tmp_path):
    """Points on a line are a tree, so all of their δ is from the rounding."""
    distances = squareform(pdist(np.random.default_rng(0).random((500, 1))))
    np.savetxt(file := tmp_path / "tree.txt", distances, "%.5f")
    result = hyperbolicity(file, metric="precomputed", approximation_factor=2.5)
    hint = "within the input's rounding, which can move δ by 1e-05. With additive_gap="
    assert not result.exact and any(hint in note for note in result.notes)
