"""What the public functions return."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from hyperdom._wording import delta_text, distribution_summary, solve_summary


@dataclass(kw_only=True, repr=False)
class Result:
    """What `hyperbolicity` found. ``print`` gives a summary.

    Its attributes are the keys of the run record, or None for those of other solvers or inputs.

    Attributes
    ----------
    delta : float or None
        The hyperbolicity δ. None unless `exact`.
    lower, upper : float
        Proven bounds on δ. Where no upper bound is known it is ``inf``, and None in `to_dict`.
    exact, stopped
        Whether they meet, and if not why, such as ``"time limit"`` or ``"interrupt"``.
    tolerance : float or None
        With `metric` or `weight`: how far rounding can have left δ below the true value.
    witness, witness_rows : list
        Four of the caller's vertices or labels whose δ is `lower`, and with `metric` their rows.
    diameter, relative_hyperbolicity : float or None
        The largest among the components, or None if there was no time for it; and 2δ / diameter.
    notes : list of str
        What was ignored, and anything else that bears on the result.
    nodes, edges, components, dimensions, graph_sha256, read_as
        The input that was solved: its sizes, its checksum, and how a table was read.
    metric, weight, drop_columns, labels, all_columns, transpose, symmetrize, curvature, through
        Those options. A function is given by its name.
    batches : dict or None
        The batches' exact values, with their ``mean`` and ``std``; see docs/metrics.md.
    algorithm, parameters, levels, first_pass_considered, rounds, choices, small_blocks
        The solver, its parameters and its counts. docs/command-line.md defines these and the rest.
    seconds, phase_seconds, cpu_seconds, compile_seconds, peak_memory_mb, history, resumed, shards
        What the run took, its bounds over time, and the runs and shards that it was made of.
    threads, time_limit, cpu, versions, format_version
        What it ran with.

    Examples
    --------
    >>> import hyperdom
    >>> result = hyperdom.hyperbolicity([("a", "b"), ("b", "c"), ("c", "d"), ("d", "a")])
    >>> result.delta, sorted(result.witness)
    (1.0, ['a', 'b', 'c', 'd'])
    >>> result.to_dict()["diameter"]
    2
    """

    format_version: int
    delta: float | None
    lower: float
    upper: float
    exact: bool
    tolerance: float | None = None
    stopped: str | None
    witness: list[Any]
    witness_rows: list[int] | None = None
    diameter: float | None
    relative_hyperbolicity: float | None
    batches: dict[str, Any] | None = None
    through: Any = None
    shards: dict[str, Any] | None = None
    notes: list[str]
    read_as: dict[str, Any] | None = None
    algorithm: str
    metric: str | None = None
    weight: str | int | None = None
    drop_columns: list[str | int] | None = None
    labels: str | int | None = None
    all_columns: bool | None = None
    transpose: bool | None = None
    symmetrize: str | None = None
    curvature: float | None = None
    dimensions: int | None = None
    nodes: int | None
    edges: int | None
    components: int | None
    graph_sha256: str | None
    parameters: dict[str, Any]
    levels: list[dict[str, int]] | None = None
    first_pass_considered: int | None = None
    rounds: dict[str, int] | None = None
    choices: list[dict[str, Any]] | None = None
    small_blocks: int | None = None
    threads: int
    time_limit: float | None
    seconds: float
    phase_seconds: dict[str, float]
    cpu_seconds: float | None = None
    history: list[list[float]]
    resumed: int
    compile_seconds: float
    peak_memory_mb: float
    cpu: str
    versions: dict[str, str]

    def __post_init__(self) -> None:
        if self.upper is None:  # JSON has no infinity, but Python can compare with it
            self.upper = math.inf

    def to_dict(self) -> dict[str, Any]:
        """The run record that ``hyperdom solve --json`` prints, without other solvers' keys."""
        return _given(self) | {"upper": None if self.upper == math.inf else self.upper}

    def __str__(self) -> str:
        return solve_summary(self.to_dict())

    def __repr__(self) -> str:
        return f"<Result {delta_text(self.to_dict())}, witness {self.witness}>"


@dataclass(kw_only=True)
class Distribution:
    """What `distribution` found: how many quadruples have each δ. ``print`` gives a table.

    Attributes
    ----------
    counts, bin_width
        For each δ that occurs, its number of quadruples. With `metric` or `weight`, the keys are
        the lower ends of bins of this width.
    mean, largest : float
        Of the quadruples' δ themselves, not of the bins. A sample's largest is only a lower bound.
    standard_error : float or None
        That of `mean`, with what the pools add. It is 0 if `exact`, and None for one sample.
    quantiles : dict
        The δ at the shares 0.05, 0.25, 0.5, 0.75, 0.9, 0.95 and 0.99 of the quadruples.
    per_vertex : DataFrame or None
        On request: each vertex's scores, which docs/command-line.md defines.
    exact, seed
        False if the quadruples are a sample, and the seed of that.
    nodes, pool : int
        The size of the component that they are from, and how much of it was in a sample's pools.
    metric, notes
        As in a `Result`.

    Examples
    --------
    >>> import hyperdom, networkx
    >>> spread = hyperdom.distribution(networkx.cycle_graph(5))
    >>> spread.quadruples, spread.shares
    (5, {0.5: 1.0})
    """

    counts: dict[float, int]
    bin_width: float | None = None
    mean: float = math.nan
    largest: float = math.nan
    standard_error: float | None
    quantiles: dict[float, float]
    per_vertex: Any = field(default=None, compare=False, repr=False)
    metric: str | None = None
    exact: bool
    nodes: int
    pool: int
    seed: int | None
    notes: list[str]

    @property
    def quadruples(self) -> int:
        """How many were counted."""
        return sum(self.counts.values())

    @property
    def shares(self) -> dict[float, float]:
        """For each δ that occurs, its share of the quadruples."""
        return {delta: count / self.quadruples for delta, count in self.counts.items()}

    def to_dict(self) -> dict[str, Any]:
        """What ``hyperdom distribution --json`` prints, with `per_vertex` as a list of rows."""
        record = _given(self) | {"quadruples": self.quadruples, "shares": self.shares}
        if self.per_vertex is not None:
            record["per_vertex"] = self.per_vertex.reset_index().to_dict("records")
        return record

    def __str__(self) -> str:
        return distribution_summary(self.to_dict())


@dataclass(frozen=True)
class Verdict:
    """What `verify` found. It is true if `confirmed`, and ``print`` gives the `text`.

    Attributes
    ----------
    confirmed : bool
        Whether all that was checked holds.
    proved : bool
        Whether that includes the upper bound, which takes a certificate.
    text : str
        What is confirmed, or which step does not hold.

    Examples
    --------
    >>> import hyperdom, networkx
    >>> cycle = networkx.cycle_graph(8)
    >>> verdict = hyperdom.verify(cycle, hyperdom.hyperbolicity(cycle))
    >>> verdict.confirmed, verdict.proved
    (True, False)
    """

    confirmed: bool
    proved: bool
    text: str

    def __bool__(self) -> bool:
        return self.confirmed

    def __str__(self) -> str:
        return self.text


def _given(result: Result | Distribution) -> dict[str, Any]:
    values = ((own, getattr(result, own.name)) for own in fields(result))
    return {own.name: value for own, value in values if value is not own.default}
