"""What users can set. The command line's flags and the API's keywords have these names."""

import numbers
import re
import sys
from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from typing import Any, Literal, TypeAlias, TypeVar, get_args

from hyperdom._errors import InputError, option

AnyPath: TypeAlias = str | PathLike[str]
Options = TypeVar("Options", "ReadOptions", "RunOptions", "SpreadOptions", "TableOptions")

Format: TypeAlias = Literal[
    "edges",
    "csv",
    "tsv",
    "adjlist",
    "matrix",
    "edge-index",
    "dimacs",
    "stp",
    "map",
    "mtx",
    "metis",
    "gml",
    "graphml",
    "pajek",
    "ply",
    "obj",
    "off",
    "npz",
    "npy",
    "gexf",
    "json",
    "graph6",
    "sif",
    "lgl",
    "tgf",
    "tagged",
    "tntp",
    "parquet",
    "xlsx",
    "word2vec",
    "glove",
]
Diagonals: TypeAlias = Literal["none", "no-cut", "cut", "paper"]
Metric: TypeAlias = Literal[
    "precomputed",
    "euclidean",
    "cosine",
    "angular",
    "poincare",
    "lorentz",
    "haversine",
    "braycurtis",
    "canberra",
    "chebyshev",
    "cityblock",
    "correlation",
    "dice",
    "hamming",
    "jaccard",
    "jensenshannon",
    "mahalanobis",
    "minkowski",
    "rogerstanimoto",
    "russellrao",
    "seuclidean",
    "sokalsneath",
    "sqeuclidean",
    "yule",
]
Symmetrize: TypeAlias = Literal["mean", "min", "max"]
Ids: TypeAlias = Literal["exact", "merge"]
SYMMETRIZATIONS, IDS = get_args(Symmetrize), get_args(Ids)
FORMATS, DIAGONALS, METRICS = get_args(Format), get_args(Diagonals), get_args(Metric)
# Other names in SciPy and scikit-learn. SciPy's minkowski has p = 2 unless told otherwise.
_METRIC_ALIASES = {
    "minkowski": "euclidean",
    "l2": "euclidean",
    "l1": "cityblock",
    "manhattan": "cityblock",
    "chebychev": "chebyshev",
    "matching": "hamming",
    "sokalmichener": "rogerstanimoto",
    "poincaré": "poincare",
}
BATCHES, BATCH_SIZE = 10, 1500  # where only the other is given
FOR_NUMBERS = ("drop_columns", "labels", "all_columns", "transpose", "symmetrize", "curvature")


@dataclass(frozen=True)
class ReadOptions:
    """None leaves the choice to the reader."""

    format: str | None = None
    member: str | None = None
    encoding: str | None = None
    diagonals: str = "no-cut"
    # For tables:
    delimiter: str | None = None
    header: bool | None = None
    columns: Sequence[str | int] | None = None
    comments: str | None = None
    bipartite: bool | None = None
    ids: str | None = None  # whether ids that are spelled almost alike are one vertex
    weight: str | int | None = None  # for graphs: what holds the lengths of the edges
    drop_columns: Sequence[str | int] = ()  # for points and matrices: names, or numbers from 1
    labels: str | int | None = None  # the column that names the points
    all_columns: bool = False  # Columns that may be ids or classes are coordinates.
    metric: str | Callable[..., float] | None = None  # the input is then points or a matrix
    transpose: bool = False  # The points are the columns.
    symmetrize: str | None = None  # how a matrix's two entries for a pair become one
    curvature: float | None = None  # C, for hyperbolic space of curvature −C

    def __post_init__(self) -> None:
        dropped: Any = () if self.drop_columns is None else self.drop_columns
        is_one = isinstance(dropped, str) or not isinstance(dropped, Iterable)
        columns = [dropped] if is_one else dropped
        names = (int(c) if isinstance(c, numbers.Integral) else c for c in columns)
        object.__setattr__(self, "drop_columns", tuple(names))
        if not callable(self.metric):
            expect_one_of("metric", self.metric_name, [None, *METRICS])
        if self.metric is not None and self.weight is not None:
            raise InputError(
                f"{option('weight')} goes with graphs, and {option('metric')} with points and "
                "matrices; give only one"
            )
        self._expect_curvature()
        expect_one_of("format", self.format, [None, *FORMATS])
        expect_one_of("diagonals", self.diagonals, DIAGONALS)
        expect_one_of("header", self.header, [None, True, False])
        expect_one_of("bipartite", self.bipartite, [None, True, False])
        expect_one_of("ids", self.ids, [None, *IDS])
        expect_one_of("all_columns", self.all_columns, [True, False])
        expect_one_of("transpose", self.transpose, [True, False])
        expect_one_of("symmetrize", self.symmetrize, [None, *SYMMETRIZATIONS])
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) != 2):
            raise InputError(f"{option('columns')} must be two names, or two numbers from 1")
        if self.delimiter is not None and len(self.separator) != 1:
            raise InputError(f"{option('delimiter')} must be one character, 'tab' or 'space'")
        try:
            "".encode(self.encoding or "ascii")
        except LookupError:
            cause = f"{option('encoding', self.encoding)} is not a known encoding"
            raise InputError(cause) from None

    def _expect_curvature(self) -> None:
        if (curvature := self.curvature) is None:
            return
        if not (isinstance(curvature, numbers.Real) and 1e-100 <= float(curvature) <= 1e100):
            cause = f"{option('curvature')} takes C > 0 for the curvature −C, from 1e-100 to 1e100"
            raise InputError(f"{cause}, not {curvature!r:.40}")
        object.__setattr__(self, "curvature", float(curvature))
        if self.metric is not None and self.metric_name not in ("poincare", "lorentz"):
            raise InputError(f"{option('curvature')} goes with the metrics poincare and lorentz")

    @property
    def metric_name(self) -> str | None:
        if callable(self.metric):
            return f"{getattr(self.metric, '__name__', type(self.metric).__name__)}()"
        name = None if self.metric is None else str(self.metric).lower()
        return _METRIC_ALIASES.get(name or "", name)

    def for_numbers(self) -> dict[str, Any]:
        """Those given of the options that change points or a matrix, as a record has them."""
        given = {name: value for name in FOR_NUMBERS if (value := getattr(self, name))}
        return given | {"drop_columns": list(self.drop_columns)} if self.drop_columns else given

    def for_distances(self) -> dict[str, Any]:
        """Those given of the options that say how the same numbers are measured."""
        given = {"metric": self.metric_name, "curvature": self.curvature}
        return {name: value for name, value in given.items() if value}

    @property
    def is_real(self) -> bool:
        """Whether the distances need not be whole numbers."""
        return self.metric is not None or self.weight is not None

    @property
    def separator(self) -> str:
        names = {"tab": "\t", "\\t": "\t", "space": " "}
        return names.get(self.delimiter or "", self.delimiter or "")


@dataclass(frozen=True)
class RunOptions:
    """Those of a run with any solver. A solver's own are in its entry of the registry."""

    largest_block: bool = False
    threads: int | None = None
    time_limit: float | None = None
    total_time_limit: float | None = None
    memory_limit: float | None = None
    additive_gap: float | None = None
    approximation_factor: float | None = None
    checkpoint: AnyPath | None = None
    output: AnyPath | None = None
    certificate: AnyPath | None = None
    progress: bool | None = None
    batches: int | None = None
    batch_size: int | None = None
    seed: int = 0
    shard: tuple[int, int] | None = None  # its number from 1, and how many there are
    through: Any = None  # the id of a point that every quadruple must contain

    def __post_init__(self) -> None:
        if self.shard is not None:
            object.__setattr__(self, "shard", _as_shard(self.shard))
            if not self.output:
                raise InputError(f"{option('shard')} needs {option('output')}, for its part")
        given = {
            "through": self.through is not None,
            "batches": self.in_batches,
            "shard": self.shard,
            "certificate": self.certificate,
        }
        if len(names := [option(name) for name, value in given.items() if value]) > 1:
            raise InputError(f"{names[0]} cannot go with {names[1]}")
        expect_number("threads", self.threads, 1, whole=True)
        expect_number("approximation_factor", self.approximation_factor, 1)
        for name in ("time_limit", "total_time_limit", "memory_limit", "additive_gap"):
            expect_number(name, getattr(self, name), 0)
        for name in ("checkpoint", "output", "certificate"):
            expect_path(name, getattr(self, name))
        expect_number("batches", self.batches, 1, whole=True)
        expect_number("batch_size", self.batch_size, 4, whole=True)
        expect_number("seed", self.seed, 0, whole=True)
        for name in ("additive_gap", "approximation_factor"):
            if self.in_batches and getattr(self, name) is not None:
                raise InputError(f"each batch is solved exactly, so {option(name)} has no use")
            if self.certificate and getattr(self, name) is not None:
                raise InputError(f"{option('certificate')} cannot go with {option(name)}")

    @property
    def in_batches(self) -> bool:
        return self.batches is not None or self.batch_size is not None


@dataclass(frozen=True)
class SpreadOptions:
    """Those of a distribution."""

    samples: int | Literal["all"] | None = None
    seed: int = 0
    per_vertex: bool = False
    largest_block: bool = False
    threads: int | None = None
    plot: AnyPath | None = None

    def __post_init__(self) -> None:
        expect_number("samples", None if self.samples == "all" else self.samples, 1, whole=True)
        expect_number("seed", self.seed, 0, whole=True)
        expect_one_of("per_vertex", self.per_vertex, [True, False])
        expect_number("threads", self.threads, 1, whole=True)
        expect_path("plot", self.plot)


@dataclass(frozen=True)
class TableOptions:
    """The further columns and rows of a table."""

    mean: bool = False
    base_point: bool = False
    through: Any = None
    null_models: int | None = None  # Only the command has these two.
    neighbourhoods: int | None = None

    def __post_init__(self) -> None:
        expect_number("null_models", self.null_models, 1, whole=True)
        expect_number("neighbourhoods", self.neighbourhoods, 0, whole=True)
        expect_one_of("mean", self.mean, [True, False])
        expect_one_of("base_point", self.base_point, [True, False])


def _as_shard(given: object) -> tuple[int, int]:
    text = "/".join(map(str, given)) if isinstance(given, tuple | list) else str(given)
    match = re.fullmatch(r" *(\d{1,9}) */ *(\d{1,9}) *", text)
    if not match or not 1 <= int(match[1]) <= int(match[2]):
        raise InputError(f"{option('shard')} must be I/N with I from 1 to N, not {given!r}")
    return int(match[1]), int(match[2])


def pick(kind: type[Options], values: dict[str, Any]) -> Options:
    """Options from those of the values that belong to them."""
    return kind(**{own.name: values[own.name] for own in fields(kind) if own.name in values})


def expect_number(name: str, value: Any, least: int, whole: bool = False) -> None:
    is_number = value is not None and isinstance(value, numbers.Integral if whole else numbers.Real)
    if value is not None and not (is_number and least <= value <= sys.float_info.max):
        noun = "a whole number" if whole else "a finite number"
        raise InputError(f"{option(name)} must be {noun}, {least} or more, not {value!r:.40}")


def expect_path(name: str, value: object) -> None:
    if value is not None and not isinstance(value, str | PathLike):
        raise InputError(f"{option(name)} must be a path, not {value!r}")


def expect_one_of(name: str, value: object, known: Collection[object]) -> None:
    if value not in known:
        names = ", ".join(str(choice) for choice in known if choice is not None)
        raise InputError(f"{option(name)} must be one of {names}, not {value!r}")
