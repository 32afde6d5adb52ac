"""Results in words, the same everywhere. A bound never looks like an exact value."""

import re
from typing import Any

TABLE1_COLUMNS = {
    "nodes": "nodes",
    "edges": "edges",
    "radius": "radius",
    "mean_eccentricity": "mean ecc.",
    "diameter": "diameter",
    "min_degree": "min degree",
    "mean_degree": "mean degree",
    "max_degree": "max degree",
}


def table1_text(description: dict[str, Any], column: str) -> str:
    decimals = 2 if column.startswith("mean") else 0
    return f"{description[column]:,.{decimals}f}" if column in description else ""


def half_integer(value: float) -> str:
    return f"{value:.1f}".removesuffix(".0")


def value_or_bounds(record: dict[str, Any]) -> str:
    if record["exact"]:
        return half_integer(record["delta"])
    return f"[{half_integer(record['lower'])}, {half_integer(record['upper'])}]"


def delta_text(record: dict[str, Any]) -> str:
    return f"δ {'=' if record['exact'] else 'in'} {value_or_bounds(record)}"


def seconds_text(record: dict[str, Any]) -> str:
    """The time to finish, of which a stopped run gives only a lower bound."""
    seconds = record["seconds"]
    decimals = 0 if seconds >= 100 else 1 if seconds >= 1 else 2
    return f"{'' if record['exact'] else '> '}{seconds:,.{decimals}f}"


def witness_text(witness: list[Any]) -> str:
    """Ids are quoted unless they are single words."""
    texts = (str(label) for label in witness)
    return " ".join(t if re.fullmatch(r"[\w.:/+-]+", t) else repr(t) for t in texts)


def solve_summary(record: dict[str, Any]) -> str:
    headline = delta_text(record) + ("" if record["exact"] else f" (stopped: {record['stopped']})")
    graph = f"{record['nodes']:,} vertices, {record['edges']:,} edges"
    if record["diameter"] is not None:
        graph += f", diameter {record['diameter']:,}"
    if record["relative_hyperbolicity"] is not None:
        graph += f"; 2δ / diameter = {record['relative_hyperbolicity']:.3g}"
    run = f"{_method(record)}; {record['seconds']:.2f} s, {record['peak_memory_mb']:,.0f} MB"
    if record["resumed"]:
        run += f", over {record['resumed'] + 1} runs"
    lines = [headline, f"witness  {witness_text(record['witness'])}", f"graph    {graph}"]
    return "\n".join([*lines, *read_lines(record), f"run      {run}", *note_lines(record["notes"])])


def distribution_summary(record: dict[str, Any]) -> str:
    lines = [distribution_scope(record), f"{'δ':>7}  {'quadruples':>13}  {'share':>10}"]
    for delta, count in record["counts"].items():
        lines.append(f"{half_integer(delta):>7}  {count:>13,}  {record['shares'][delta]:>10.5%}")
    return "\n".join(lines + note_lines(record["notes"]))


def distribution_scope(record: dict[str, Any]) -> str:
    quadruples = f"{record['quadruples']:,} quadruples of {record['nodes']:,} vertices"
    if record["exact"]:
        return f"All {quadruples}"
    pool = f", from a random {record['pool']:,} of them" * (record["pool"] < record["nodes"])
    return f"A sample of {quadruples}{pool} (seed {record['seed']})"


def read_lines(record: dict[str, Any]) -> list[str]:
    """How a table was read, if the graph is from one."""
    if not (how := record.get("read_as")):
        return []
    ends = ([witness_text([str(end)[:40]]) for end in edge] for edge in how["first_edges"])
    edges = ", ".join(" – ".join(pair) for pair in ends)
    return [f"read as  {how['layout']}"] + [f"edges    {edges}, …"] * bool(edges)


def note_lines(notes: list[str]) -> list[str]:
    return [f"note     {note}" for note in notes]


def _method(record: dict[str, Any]) -> str:
    chosen = [name for choice in record.get("choices", []) for name in choice["solvers"]]
    chosen += ["small blocks"] * bool(record.get("small_blocks"))
    method = record["algorithm"] + f" ({', '.join(dict.fromkeys(chosen))})" * bool(chosen)
    radii = record["parameters"].get("radii")
    return method + (f", radii {' '.join(map(str, radii))}" if radii else "")
