"""How far a run has come, and how long it may still take. Only the progress line reads it."""

from typing import NamedTuple

# A pace counts once it has been measured for so many seconds, and over this share of a step.
_LEAST_SECONDS, _LEAST_SHARE = 1.0, 0.002


class _Reading(NamedTuple):
    seconds: float
    done: float  # a share of the step, or counted work


class Step(NamedTuple):
    name: str = ""
    first: _Reading | None = None  # None if the step's size is not known
    last: _Reading | None = None
    ends_search: bool = False

    @property
    def seconds_left(self) -> float | None:
        """At its pace so far."""
        if not self.first or not self.last:
            return None
        seconds, share = self.last.seconds - self.first.seconds, self.last.done - self.first.done
        is_known = seconds >= _LEAST_SECONDS and share >= _LEAST_SHARE
        return seconds / share * (1 - self.last.done) if is_known else None


class TimeLeft(NamedTuple):
    seconds: float
    is_of_search: bool  # or only of the step


class Outlook:
    """One thread writes it. Each change is one assignment, so another thread may read it."""

    def __init__(self) -> None:
        self.step = Step()
        self._first_work: _Reading | None = None
        self._work_at_end: float | None = None

    def clear(self) -> None:
        self.step, self._work_at_end = Step(), None

    def drop_plan(self) -> None:
        self._work_at_end = None

    def note_step(self, name: str, share: float | None, ends_search: bool, seconds: float) -> None:
        step, now = self.step, None if share is None else _Reading(seconds, min(1, share))
        goes_on = step.name == name and step.last and now and step.last.done <= now.done
        self.step = Step(name, step.first if goes_on else now, now, ends_search)

    def note_plan(self, work_left: float, work: float, seconds: float) -> None:
        self._first_work = self._first_work or _Reading(seconds, work)
        self._work_at_end = work + work_left

    def time_left(self, work: float, seconds: float) -> TimeLeft | None:
        """The last step's own pace is a better guide than the plan."""
        step, planned = self.step, self._planned_seconds(work, seconds)
        if (own := step.seconds_left) is None:
            return None if planned is None else TimeLeft(planned, True)
        if step.ends_search or planned is None:
            return TimeLeft(own, step.ends_search)
        return TimeLeft(max(own, planned), True)

    def _planned_seconds(self, work: float, seconds: float) -> float | None:
        first, end = self._first_work, self._work_at_end
        if first and end and first.done < work < end and seconds - first.seconds >= _LEAST_SECONDS:
            return (seconds - first.seconds) / (work - first.done) * (end - work)
        return None
