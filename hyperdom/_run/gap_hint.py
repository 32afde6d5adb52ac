"""Telling the user when the rest of a search can change little."""

import math

from hyperdom._errors import option
from hyperdom._run.state import RunState
from hyperdom._wording import number_text

_LONG_SECONDS = 60
_SMALL_GAIN = 1 / 3  # as a share of the lower bound
_LEAST_SECONDS = 5  # A shorter run gets no advice.


def gap_hint(state: RunState) -> str | None:
    """For a run that is under way."""
    if not (gap := _gap(state)) or state.control.seconds < _LEAST_SECONDS:
        return None
    if note := rounding_note(state):
        return note
    unchanged = state.control.seconds - state.history[-1][0]
    if (state.control.progress.seconds_left or unchanged) < _LONG_SECONDS:
        return None
    is_one_step = isinstance(state.bounds.lower, int) and gap == 0.5
    if is_one_step or gap <= _SMALL_GAIN * state.bounds.lower / 2:
        return f"The rest may take long, and can add at most {number_text(gap)}. {_advice(gap)}"
    return None


def rounding_note(state: RunState) -> str | None:
    if 0 < (gap := _gap(state)) <= state.rounding:
        return (
            "The gap between the bounds is within the input's rounding, which can move δ by "
            f"{state.rounding:.2g}. {_advice(gap)}"
        )
    return None


def _gap(state: RunState) -> float:
    """Between the bounds on δ. It is 0 if there are none, as in a shard."""
    bounds = state.bounds
    if not state.history or state.history[-1][2] is None or bounds.shard.is_split:
        return 0
    return max(0, bounds.upper - bounds.lower) / 2


def _advice(gap: float) -> str:
    if gap % 0.5:  # rounded up to two digits
        unit = 10.0 ** max(-300, math.floor(math.log10(gap)) - 1)
        gap = (gap // unit + 1) * unit
    return f"With {option('additive_gap', float(number_text(gap)))}, the run would end here."
