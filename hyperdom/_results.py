"""What the public functions return."""

import math
from dataclasses import dataclass, field, fields
from typing import Any

from hyperdom._wording import delta_text, distribution_summary, solve_summary


@dataclass(kw_only=True, repr=False)
class Result:
    """What `hyperbolicity` found. ``print`` gives a summary.

    Attributes
    ----------
    delta : float or None
        The hyperbolicity δ. None unless `exact`.
    lower, upper : float
        Proven bounds on δ. Where no upper bound is known it is ``inf``, and None in `to_dict`.
    exact : bool
        Whether they meet.
    tolerance : float or None
        With `metric` or `weight`: how far rounding can have left δ below the true value.
    stopped : str or None
        Why they do not: ``"time limit"``, ``"memory limit"``, ``"interrupt"``,
        ``"additive gap"``, ``"approximation factor"``, ``"batches"``, ``"through"`` or
        ``"missing shards"``.
    witness : list
        Four of the caller's vertices or row labels, whose δ is `lower`.
    witness_rows : list of int or None
        With `metric`: their rows, from 0.
    diameter : int, float or None
        The largest among the components. None if there was no time for it.
    relative_hyperbolicity : float or None
        2δ / diameter, from 0 to 1; up to 2 without the triangle inequality.
    batches : dict or None
        With `batches`: their ``count``, ``size`` and ``seed``; for each finished one its entry in
        ``deltas``, ``diameters`` and ``relative`` (2δ / diameter); and the ``mean`` and ``std`` of
        the last. Under ``through`` are the same for the quadruples that contain each batch's first
        point, and those ``points``.
    through : id or None
        With `through`: that vertex or label. Unless a limit came first, `lower` is the largest δ of
        the quadruples that contain it.
    shards : dict or None
        From `merge`: their ``count``, and under ``parts`` the time and memory of each.
    notes : list of str
        What was ignored, and anything else that bears on the result.
    read_as : dict or None
        For a table: its ``layout`` in words, and its ``first_edges``.
    metric, weight, drop_columns, labels, all_columns, transpose, symmetrize, curvature
        Those options, or None. A function is given by its name.
    dimensions : int or None
        Those of the points.
    nodes, edges, components : int
        The size of the input that was solved. With `metric`, `edges` is None. So are all, and
        `graph_sha256`, if a limit came before they were known; `witness` can then be empty.
    graph_sha256 : str
        A checksum of its ids, and its edges or numbers.
    algorithm : str
        The solver.
    parameters : dict
        Its parameters, given or chosen.
    levels, first_pass_considered, rounds, choices, small_blocks
        Counts that only some solvers keep, or None. See docs/command-line.md.
    threads : int
        How many the run had.
    time_limit : float or None
        Its limit, in seconds.
    seconds : float
        Wall time without compilation, summed over resumed runs. From `merge`: the longest shard's.
    phase_seconds : dict
        Its parts.
    cpu_seconds : float or None
        The process's CPU time over the same span, on all threads and shards. None if the run began
        in a release that kept none.
    history : list of list
        Rows of seconds, lower bound, and upper bound or None.
    resumed : int
        How often the run went on from a checkpoint.
    compile_seconds : float
        Time spent compiling kernels or loading them.
    peak_memory_mb : float
        The whole process's peak resident size.
    cpu : str
        The processor's name.
    versions : dict
        Those of hyperdom, Python, numba and NumPy.
    format_version : int
        That of the run record.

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
        """The run record, as ``hyperdom solve --json`` prints it.

        Returns
        -------
        dict
            The attributes, without those that belong to other solvers or inputs.
        """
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
    counts : dict
        For each δ that occurs, its number of quadruples. With `metric` or `weight`, the keys are
        the lower ends of bins.
    bin_width : float or None
        The width of those.
    mean, largest : float
        Of the quadruples' δ themselves, not of the bins.
    standard_error : float or None
        That of `mean`, with what the pools add. It is 0 if `exact`, and None for one sample.
    quantiles : dict
        The δ at the shares 0.05, 0.25, 0.5, 0.75, 0.9, 0.95 and 0.99 of the quadruples. A real δ is
        rounded down, by at most a ten-thousandth of `largest`.
    per_vertex : DataFrame or None
        On request: each vertex's ``mean`` δ, ``delta_score`` and ``q_residual`` over the quadruples
        that contain it, and their standard errors as ``mean_error`` and so on.
    metric : str or None
        That option.
    exact : bool
        False if the quadruples are a sample.
    nodes : int
        The size of the component that they are from.
    pool : int
        How many of its vertices were in the sample's pools; all, if it needed none.
    seed : int or None
        That of the sample.
    notes : list of str
        What was ignored.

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
        """The object that ``hyperdom distribution --json`` prints.

        Returns
        -------
        dict
            The attributes, with `quadruples` and `shares`. `per_vertex` is a list of its rows.
        """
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
