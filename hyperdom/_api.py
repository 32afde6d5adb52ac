"""The public functions. They import the solvers only when called, so that `--help` is quick."""

import inspect
import signal
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Sized
from functools import cache, lru_cache
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from hyperdom._errors import InputError, spelled_as
from hyperdom._options import (
    AnyPath,
    Diagonals,
    Format,
    Ids,
    Metric,
    ReadOptions,
    RunOptions,
    SpreadOptions,
    Symmetrize,
    TableOptions,
    expect_number,
    expect_path,
    pick,
)
from hyperdom._results import Distribution, Result, Verdict
from hyperdom._solvers.registry import Algorithm, Method, chosen_method

if TYPE_CHECKING:
    from hyperdom._run.solve import Outcome


def hyperbolicity(
    graph: Any,
    *,
    metric: Metric | Callable[[Any, Any], float] | None = None,
    weight: str | int | None = None,
    curvature: float | None = None,
    through: Any = None,
    batches: int | None = None,
    batch_size: int | None = None,
    seed: int = 0,
    algorithm: Algorithm | None = None,
    largest_block: bool = False,
    dom_dist: int | None = None,
    ratio: float | None = None,
    radii: Iterable[int] | None = None,
    threads: int | None = None,
    time_limit: float | None = None,
    total_time_limit: float | None = None,
    memory_limit: float | None = None,
    additive_gap: float | None = None,
    approximation_factor: float | None = None,
    checkpoint: AnyPath | None = None,
    output: AnyPath | None = None,
    certificate: AnyPath | None = None,
    progress: bool | None = None,
    format: Format | None = None,
    member: str | None = None,
    encoding: str | None = None,
    diagonals: Diagonals = "no-cut",
    delimiter: str | None = None,
    header: bool | None = None,
    columns: Sequence[str | int] | None = None,
    comments: str | None = None,
    bipartite: bool | None = None,
    ids: Ids | None = None,
    drop_columns: Sequence[str | int] = (),
    labels: str | int | None = None,
    all_columns: bool = False,
    transpose: bool = False,
    symmetrize: Symmetrize | None = None,
) -> Result:
    """The exact Gromov hyperbolicity δ of a graph or of points, with four that attain it.

    Four vertices can be paired in three ways, which gives three sums of two distances. δ is the
    largest, over all quadruples, of half the gap between the two largest sums. It is 0 for a tree.

    Parameters
    ----------
    graph : path, graph, matrix, table, dict or edges
        A file; a graph of networkx, igraph, Sage, networkit, rustworkx or PyG; a dense or sparse
        adjacency matrix; a dict of neighbours; or edges, as a data frame, an m × 2 or 2 × m array,
        or a list of pairs or weighted triples. It is taken as undirected, and as unweighted unless
        `weight` is given. With `metric` it is a file, array, frame or tensor with a row a point.
    metric : str or callable, optional
        ``"precomputed"`` for distances: square, condensed or in pairs. For points, a metric of
        SciPy's ``pdist``, ``"angular"``, ``"poincare"``, ``"lorentz"``, ``"haversine"``, or a
        function of two rows. The triangle inequality need not hold. See docs/metrics.md.
    weight : str or int, optional
        The attribute with the edges' lengths, or their column by name or from 1. ``"weight"`` is
        also the format's own.
    curvature : float, optional
        C, for ``"poincare"`` and ``"lorentz"`` with the curvature −C; 1 by default. That is
        geoopt's ``PoincareBall(c=C)`` and ``Lorentz(k=1 / C)``.
    through : id, optional
        Try only the quadruples that contain this vertex or row label. Their largest value, the
        base-point δ, is the result's ``lower``, and twice that its ``upper``.
    batches, batch_size, seed : int, optional
        Solve random batches of points instead of the whole: 10, and of 1,500, where only the other
        is given. The result has their exact values as ``batches``, and only a lower bound on δ.
    algorithm : {"auto", "domination", "far-apart", "cells", "triples", "brute"}, optional
        The solver. All are exact. The default, ``"auto"``, picks one for each block. Only it,
        ``"triples"`` and ``"brute"`` go with `metric` and `batches`; `weight` also takes
        ``"cells"``.
    largest_block : bool, default False
        Solve only the biconnected component with the most vertices, as [1]_ does. Its δ can be
        below the graph's.
    dom_dist, ratio, radii : optional
        These imply ``"domination"``: its largest domination distance, and what divides that from
        level to level; or else every level's distance, falling to 0. See docs/domination.md.
    threads : int, optional
        All cores by default, within a container's quota.
    time_limit, total_time_limit : float, optional
        Stop with bounds after this many seconds, not counting compilation. The second counts the
        earlier runs in `checkpoint` too.
    memory_limit : float, optional
        GB for the whole process. Solvers shrink their caches, and stop with bounds if that is not
        enough. The default is what is free.
    additive_gap, approximation_factor : float, optional
        Stop once ``upper <= lower + additive_gap``, or ``upper <= lower * approximation_factor``.
    checkpoint : path, optional
        Save the search here as it goes, and resume from the file if it exists.
    output, certificate : path, optional
        Also save the result as JSON, and a proof of it for `verify`. See docs/certificates.md.
    progress : bool, optional
        Show the bounds on standard error. By default only a terminal gets them. False also hides
        the notice of a first compilation.
    format, member, encoding, diagonals : str, optional
        How a file is read, where its content does not tell: its format; the file in an archive, or
        the sheet, array or tensor; its text encoding; and the moves on a Moving AI map.
    delimiter, header, columns, comments, bipartite, ids : optional
        The layout of a table. If that is ambiguous, the error names the keyword that settles it.
        docs/formats.md has the values of all these options.
    drop_columns, labels, all_columns, transpose, symmetrize : optional
        With `metric`: the columns to leave out; the one that names the points; whether those that
        may be ids or classes are coordinates; whether the points are the columns; and whether the
        ``"mean"``, ``"min"`` or ``"max"`` of a matrix's two entries is their distance.

    Returns
    -------
    Result
        δ as ``delta``, with ``witness``, ``diameter`` and the facts of the run. A limit or Ctrl-C
        ends the search early: ``delta`` is then None, and ``lower`` and ``upper`` bound δ.

    Raises
    ------
    InputError
        As all functions do, if the input or an option is faulty, or a file can be read two ways.

    References
    ----------
    .. [1] D. Coudert, A. Nusser and L. Viennot, "Hyperbolicity Computation through Dominating
       Sets", 2021, https://arxiv.org/abs/2111.08520

    Examples
    --------
    >>> import hyperdom, networkx
    >>> result = hyperdom.hyperbolicity(networkx.grid_2d_graph(5, 8))
    >>> result.delta, result.diameter
    (4.0, 11)
    >>> hyperdom.hyperbolicity([[0, 0], [3, 0], [3, 4], [0, 4]], metric="euclidean").delta
    1.0
    """
    options = locals().copy()
    return _result_of(_solve(options.pop("graph"), options))


def solve_shard(graph: Any, shard: tuple[int, int] | str, output: AnyPath, **options: Any) -> Path:
    """Search one share of a graph or of points, and save it as a part for `merge`.

    The shards of an input can run in any order, or at once on several machines.

    Parameters
    ----------
    graph, **options
        As for `hyperbolicity`. Every shard needs the same vertices in the same order, and a
        `checkpoint` of its own, if any. The algorithm is ``"auto"``, ``"cells"`` or ``"triples"``.
    shard : pair of int, or str
        Its number from 1, and how many there are: ``(2, 4)`` or ``"2/4"``.
    output : path
        Where to save the part. Shards with parts in one folder share their lower bound.

    Returns
    -------
    Path
        That of the part. It is also saved at a limit, and before Ctrl-C raises `KeyboardInterrupt`.
        If it cannot be saved, that raises `InputError`.

    Examples
    --------
    >>> import hyperdom, networkx, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     hyperdom.solve_shard(networkx.cycle_graph(8), (1, 2), f"{folder}/1.json").name
    '1.json'
    """
    inspect.signature(hyperbolicity).bind(graph, **options)  # refuses unknown keywords
    outcome = _solve(graph, options | {"shard": shard or str(shard), "output": output})
    if outcome.unsaved:
        raise outcome.unsaved
    if outcome.signals:
        raise KeyboardInterrupt
    return Path(output)


def merge(parts: Iterable[AnyPath], *, output: AnyPath | None = None) -> Result:
    """The `Result` from the parts of an input's shards; only bounds, if one is missing or stopped.

    Parameters
    ----------
    parts : iterable of path
        What `solve_shard` or ``hyperdom solve --shard`` has saved, in any order. A file that is no
        part, is damaged or does not belong with the others raises `InputError`.
    output : path, optional
        Also save the result, as JSON.

    Examples
    --------
    >>> import hyperdom, networkx, tempfile
    >>> grid = networkx.grid_2d_graph(5, 8)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     parts = [hyperdom.solve_shard(grid, (i, 2), f"{folder}/{i}.json") for i in (1, 2)]
    ...     hyperdom.merge(parts).delta
    4.0
    """
    from hyperdom._run.merge import merge

    paths = [parts] if isinstance(parts, str | PathLike) else list(parts)
    with spelled_as("keywords"):
        expect_path("output", output)
        for path in paths:
            expect_path("parts", path)
        return _result_of(merge(list(map(Path, paths)), Path(output) if output else None))


def verify(
    graph: Any,
    result: Result | dict[str, Any] | AnyPath,
    *,
    certificate: AnyPath | None = None,
    threads: int | None = None,
    **reading: Any,
) -> Verdict:
    """Check a result's witness, and with a certificate prove its δ. It returns a `Verdict`.

    Parameters
    ----------
    graph, threads, **reading
        As for `hyperbolicity`, whose keywords for reading it takes. `metric` and `weight` are the
        result's by default.
    result : Result, dict or path
        What `hyperbolicity` has returned or saved.
    certificate : path, optional
        What `hyperbolicity` has saved under this keyword. Without it, only the lower bound is
        checked.

    Examples
    --------
    >>> import hyperdom, networkx, tempfile
    >>> grid = networkx.grid_2d_graph(5, 8)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     result = hyperdom.hyperbolicity(grid, certificate=f"{folder}/proof.npz")
    ...     hyperdom.verify(grid, result, certificate=f"{folder}/proof.npz").proved
    True
    """
    from hyperdom._run.verify import verify

    record = result.to_dict() if isinstance(result, Result) else result
    with spelled_as("keywords"):
        return verify(graph, ReadOptions(**reading), record, certificate, threads)


def _solve(graph: Any, options: dict[str, Any]) -> "Outcome":
    with spelled_as("keywords"):
        return _module("_run.solve").solve(graph, *_parsed(options), [signal.SIGINT])


_module = cache(lambda name: import_module(f"{__package__}.{name}"))


def _parsed(options: dict[str, Any]) -> tuple[ReadOptions, Method, RunOptions]:
    """Checking them would take longer than a small graph, so a loop over graphs does it once."""
    unset = hyperbolicity.__kwdefaults__ or {}
    given = {name: value for name, value in options.items() if value is not unset.get(name)}
    is_plain = {str, int, float, bool}.issuperset(map(type, given.values()))
    return (_checked if is_plain else _checked.__wrapped__)(**given)


@lru_cache(typed=True)
def _checked(**options: Any) -> tuple[ReadOptions, Method, RunOptions]:
    return pick(ReadOptions, options), chosen_method(options), pick(RunOptions, options)


def _result_of(outcome: "Outcome") -> Result:
    if outcome.unsaved:
        warnings.warn(str(outcome.unsaved), stacklevel=3)
    return Result(**outcome.record)


def distribution(
    graph: Any,
    *,
    samples: int | Literal["all"] | None = None,
    seed: int = 0,
    per_vertex: bool = False,
    largest_block: bool = False,
    threads: int | None = None,
    plot: AnyPath | None = None,
    **reading: Any,
) -> Distribution:
    """The `Distribution` of δ over the quadruples of points, or of a graph's largest component.

    Parameters
    ----------
    graph, largest_block, threads, **reading
        As for `hyperbolicity`. Its keywords for reading are `metric`, `weight`, `curvature`, and
        those from `format` on. Some component must have four vertices.
    samples : int or "all", optional
        Draw this many quadruples at random, or count all of up to 5,000 vertices. By default all
        are counted up to 300 vertices, and a million are drawn beyond that.
    seed : int, default 0
        That of the sample.
    per_vertex : bool, default False
        Also score each vertex by the quadruples that contain it.
    plot : path, optional
        Save a bar chart as PNG, PDF or SVG. It needs matplotlib.

    Examples
    --------
    >>> import hyperdom, networkx
    >>> hyperdom.distribution(networkx.petersen_graph()).counts
    {0.0: 90, 0.5: 120}
    """
    with spelled_as("keywords"):
        options = SpreadOptions(samples, seed, per_vertex, largest_block, threads, plot)
        read = ReadOptions(**reading) if reading else _checked()[0]
        return _module("_statistics.distribution").measure_distribution(graph, read, options)


def hyperbolicity_table(
    inputs: Any,
    *,
    mean: bool = False,
    base_point: bool = False,
    through: Any = None,
    **options: Any,
) -> Any:
    """δ of each of many graphs or sets of points, as a pandas frame with a row for each.

    Parameters
    ----------
    inputs : list, dict, iterator, data set, 3-D array or path
        Each item is what `hyperbolicity` takes, and a dict's keys are the names. A path may also be
        a folder, a TUDataset, a graph6 file of many lines, or a 3-D ``.npy``.
    mean : bool, default False
        Add the mean δ of the quadruples, as `distribution` gives it.
    base_point, through : optional
        Add the largest δ of the quadruples that contain each input's first vertex or point, or
        else the one with this id.
    **options
        The keywords of `hyperbolicity`, but for those of batches, checkpoints and certificates.
        Limits hold for each input. `seed` is that of the mean, and `output` saves a CSV.

    Returns
    -------
    DataFrame
        See docs/tables.md for its columns. A faulty input has its message under ``error``. After
        Ctrl-C it has the rows so far, with a warning.

    Examples
    --------
    >>> import hyperdom, networkx
    >>> cycles = {size: networkx.cycle_graph(size) for size in (4, 8, 12)}
    >>> hyperdom.hyperbolicity_table(cycles).delta.tolist()
    [1.0, 2.0, 3.0]
    """
    import numpy as np
    import pandas as pd

    from hyperdom._statistics.members import members_of
    from hyperdom._statistics.table import NUMBERS, Table

    inspect.signature(hyperbolicity).bind(inputs, **options)  # refuses unknown keywords
    with spelled_as("keywords"):
        table = Table(*_parsed(options), TableOptions(mean, base_point, through))
        count = len(inputs) if isinstance(inputs, Sized) and not isinstance(inputs, str) else None
        rows = list(table.rows(members_of(inputs, table.reading), count, [signal.SIGINT]))
        try:
            table.save(rows)
        except InputError as error:
            warnings.warn(str(error), stacklevel=2)
    if table.signals:
        warnings.warn(f"interrupted: the table has only its first {len(rows):,} rows", stacklevel=2)
    columns = {key: [row[key] for row in rows] for key in table.columns}
    numbers = {key: np.array(columns[key], float) for key in NUMBERS & columns.keys()}
    return pd.DataFrame(columns | numbers)


def null_models(x: Any, count: int, seed: int = 0, **reading: Any) -> Iterator[Any]:
    """Random inputs like a graph or like points, with which to compare its δ.

    Parameters
    ----------
    x, **reading
        As for `hyperbolicity`, whose keywords for reading it takes. An array of floats that is no
        graph is points. A metric must be one of all Euclidean space.
    count, seed : int
        How many models, and their seed.

    Returns
    -------
    iterator
        For a graph, networkx graphs in which each vertex keeps its degree; with `weight`, the
        lengths are shuffled. For points, arrays of as many Gaussian points with their mean and
        covariance.

    Examples
    --------
    >>> import hyperdom, networkx
    >>> nulls = hyperdom.null_models(networkx.petersen_graph(), 3)
    >>> hyperdom.hyperbolicity_table(nulls).edges.tolist()
    [15, 15, 15]
    """
    from hyperdom._metric.read import as_space
    from hyperdom._statistics import derived

    with spelled_as("keywords"):
        expect_number("count", "" if count is None else count, 1, whole=True)
        expect_number("seed", seed, 0, whole=True)
        try:
            space = as_space(x, ReadOptions(**reading))
        except InputError:
            if reading or "float" not in str(getattr(x, "dtype", getattr(x, "dtypes", ""))):
                raise
            space = as_space(x, ReadOptions(metric="euclidean"))
        models = derived.null_models(space, count, seed or 0)
    weight = reading.get("weight")
    return (m if space.edges is None else derived.as_networkx(m, weight) for m in models)


def neighbourhoods(graph: Any, hops: int, **reading: Any) -> Mapping[Any, Any]:
    """For each vertex, the subgraph that is induced by the vertices within so many edges of it.

    Parameters
    ----------
    graph, **reading
        As for `hyperbolicity`. With `weight`, the balls keep their lengths.
    hops : int
        The radius, in edges whatever their lengths.

    Returns
    -------
    mapping
        From each vertex to its ball, a networkx graph that is made when it is asked for.

    Examples
    --------
    >>> import hyperdom, networkx
    >>> balls = hyperdom.neighbourhoods(networkx.grid_2d_graph(3, 3), 2)
    >>> hyperdom.hyperbolicity_table(balls).delta.tolist()
    [1.0, 1.0, 1.0, 1.0, 2.0, 1.0, 1.0, 1.0, 1.0]
    """
    from hyperdom._metric.read import as_space
    from hyperdom._statistics.derived import Neighbourhoods

    with spelled_as("keywords"):
        expect_number("hops", "" if hops is None else hops, 0, whole=True)
        return Neighbourhoods(as_space(graph, ReadOptions(**reading)), hops, reading.get("weight"))
