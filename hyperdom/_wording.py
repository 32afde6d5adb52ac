"""Results in words, the same everywhere. A bound never looks like an exact value."""

import math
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
_OF_A_VERTEX = ("mean", "delta_score", "q_residual")
_OF_POINTS = ("radius", "mean_eccentricity", "diameter", "mean_distance")
_SPREAD = "mean {mean:.4g}, standard deviation {std:.2g} ({count:,})"


def table1_text(description: dict[str, Any], column: str) -> str:
    if (value := description.get(column)) is None:
        return ""
    if isinstance(value, float) and is_real(description) and column != "mean_degree":
        return f"{value:,.6g}" if value < 1e5 else f"{value:,.0f}" if value < 1e12 else f"{value:g}"
    return f"{value:,.{2 if column.startswith('mean') else 0}f}"


def is_real(record: dict[str, Any]) -> bool:
    """Whether the distances of a record, or of a config's graph, need not be whole numbers."""
    return "metric" in record or "weight" in record


def number_text(value: float) -> str:
    """Ten digits hold any δ of a graph in full, and hide the rounding of float64."""
    return f"{value:.10g}"


def _interval(lower: float, upper: float | None) -> str:
    if upper is None:
        return f"≥ {number_text(lower)}"
    return f"[{number_text(lower)}, {number_text(upper)}]"


def bounds_text(lower: float, upper: float | None) -> str:
    return f"δ {'' if upper is None else 'in '}{_interval(lower, upper)}"


def value_or_bounds(record: dict[str, Any]) -> str:
    if record["exact"]:
        return number_text(record["delta"])
    return _interval(record["lower"], record["upper"])


def delta_text(record: dict[str, Any]) -> str:
    if record["exact"]:
        return f"δ = {number_text(record['delta'])}"
    return bounds_text(record["lower"], record["upper"])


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
    headline = delta_text(record)
    if record["stopped"] == "batches":
        headline += " (from the batches; the whole may have far more)"
    elif record["stopped"] == "through":
        base, value = witness_text([record["through"]]), number_text(record["lower"])
        headline += f" (the quadruples that contain {base} reach exactly {value})"
    elif record["stopped"]:
        headline += f" (stopped: {record['stopped']})"
    if record["nodes"] is None:
        return "\n".join([headline, *note_lines(record["notes"])])
    return "\n".join([headline, *_batch_lines(record), *_run_lines(record)])


def part_summary(part: dict[str, Any]) -> str:
    count = part["shards"]
    ending = f"stopped ({part['stopped']})" if part["stopped"] else "is done"
    again = "run it again to finish it, then " * bool(part["stopped"])
    lines = [
        f"Shard {part['shard']} of {count} {ending}. This is one share, not a result.",
        f"so far   {bounds_text(part['lower'], None)}",
        *_run_lines(part),
        f"next     {again}give the parts of all {count} shards to `hyperdom merge`",
    ]
    return "\n".join(lines)


def _run_lines(record: dict[str, Any]) -> list[str]:
    graph = size_line(record)
    if record["diameter"] is not None:
        graph += f", diameter {record['diameter']:,.10g}"
    if record.get("relative_hyperbolicity") is not None:
        graph += f"; 2δ / diameter = {record['relative_hyperbolicity']:.3g}"
    run = f"{_method(record)}; {record['seconds']:.2f} s, {record['peak_memory_mb']:,.0f} MB"
    if record["resumed"]:
        run += f", over {record['resumed'] + 1} runs"
    lines = [f"witness  {witness_text(record['witness'])}", graph, *read_lines(record)]
    lines.append(f"run      {run}")
    if isinstance(shards := record.get("shards"), dict):  # A part has only their number.
        times = [part["seconds"] for part in shards["parts"]]
        spent = f"{min(times):.2f} to {max(times):.2f} s each, {sum(times):.2f} s in all"
        lines.append(f"shards   {len(times)} of {shards['count']}; {spent}")
    return lines + note_lines(record["notes"])


def size_line(record: dict[str, Any]) -> str:
    if "metric" not in record:
        lengths = " with lengths" * ("weight" in record)
        return f"graph    {record['nodes']:,} vertices, {record['edges']:,} edges{lengths}"
    dimensions = f" in {record['dimensions']:,} dimensions" if "dimensions" in record else ""
    curvature = f" of curvature −{record['curvature']:g}" if "curvature" in record else ""
    return f"points   {record['nodes']:,}{dimensions}, {record['metric']}{curvature}"


def _batch_lines(record: dict[str, Any]) -> list[str]:
    if not (batches := record.get("batches")):
        return []
    done, count = len(batches["relative"]), batches["count"]
    scope = f"{done:,} of " * (done < count) + f"{count:,}, with {batches['size']:,} points each"
    spread = f"; 2δ / diameter = {batches['mean']:.4g} ± {batches['std']:.2g}" if done else ""
    lines = [f"batches  {scope} (seed {batches['seed']}){spread}"]
    if (through := batches.get("through")) and through["relative"]:
        spread = f"2δ / diameter = {through['mean']:.4g} ± {through['std']:.2g}"
        lines.append(f"through  the first point of each; {spread}")
    return lines


def info_summary(description: dict[str, Any]) -> str:
    lines = _point_lines(description) if "metric" in description else _graph_lines(description)
    return "\n".join(lines + read_lines(description) + note_lines(description["notes"]))


def _point_lines(description: dict[str, Any]) -> list[str]:
    titles = {key: TABLE1_COLUMNS.get(key, key.replace("_", " ")) for key in _OF_POINTS}
    return [size_line(description)] + [
        f"{title:14}{table1_text(description, key):>12}"
        for key, title in titles.items()
        if key in description
    ]


def _graph_lines(description: dict[str, Any]) -> list[str]:
    of_whole = dict.fromkeys(description) | description["whole"]
    lines = [f"{'':12}{'whole graph':>14}{'largest block':>16}"]
    for key in description["whole"] | TABLE1_COLUMNS:
        whole, block = table1_text(of_whole, key), table1_text(description, key)
        lines.append(f"{TABLE1_COLUMNS.get(key, key):12}{whole:>14}{block:>16}".rstrip())
    return lines


def distribution_summary(record: dict[str, Any]) -> str:
    step, counts = record.get("bin_width"), record["counts"]
    titles = [number_text(d) + (f" – {number_text(d + step)}" if step else "") for d in counts]
    width = max(7, *map(len, titles))
    lines = [distribution_scope(record), f"{'δ':>{width}}  {'quadruples':>13}  {'share':>10}"]
    error, shares, worth = record["standard_error"], record["shares"], record["quadruples"]
    if error:  # Pools make a sample worth fewer independent draws, for its shares as for its mean.
        middle = record["mean"] - (step or 0) / 2
        variance = sum(share * (delta - middle) ** 2 for delta, share in shares.items())
        worth = min(worth, variance / error**2 or worth)
    for title, (delta, count) in zip(titles, counts.items(), strict=True):
        share = shares[delta]
        noise = 0 if record["exact"] else 100 * math.sqrt(share * (1 - share) / worth)
        text = f"{100 * share:.{_decimals(noise) if noise else 5}f}%"
        lines.append(f"{title:>{width}}  {count:>13,}  {text:>10}")
    lines.append(f"mean δ   {with_error(record['mean'], error)}")
    lines += [f"largest  {number_text(record['largest'])}"] if step else []
    highest = sorted(record.get("per_vertex", []), key=lambda row: -row["mean"])[:5]
    for row in highest:
        texts = (f"{key} {with_error(row[key], row[f'{key}_error'])}" for key in _OF_A_VERTEX)
        lines.append(f"highest  {witness_text([row['vertex']])}: {', '.join(texts)}")
    return "\n".join(lines + note_lines(record["notes"]))


def _decimals(error: float) -> int:
    """Those down to the first digit of the error."""
    return max(0, -math.floor(math.log10(error)))


def with_error(value: float, error: float | None) -> str:
    if not error:
        return f"{value:.6g}"
    return f"{value:.{_decimals(error)}f} ± {error:.{_decimals(error)}f}"


def table_summary(summary: dict[str, Any]) -> str:
    faults = {"stopped early": summary["stopped"], "with an error": summary["error"]}
    scope = "".join(f", {count:,} {fault}" for fault, count in faults.items() if count)
    lines = [f"{'inputs':26} {summary['inputs']:,}{scope}"]
    for key, spread in summary.items():
        if isinstance(spread, dict):
            lines.append(f"{key:26} {_SPREAD.format_map(spread)}")
    for real in summary.get("null_models", []):
        for key, own in ((key, real[key]) for key in ("delta", "mean_delta") if key in real):
            z = "all alike" if own["z"] is None else f"z = {own['z']:.1f}"
            rank = f"rank {own['rank']:,} of {own['count'] + 1:,} from the top"
            nulls = f"null models: {_SPREAD.format_map(own)}; {z}, {rank}"
            lines.append(f"{real['name']}: {key} {own['value']:.3g}; {nulls}")
    return "\n".join(lines)


def as_plain_cell(value: Any) -> Any:
    """A spreadsheet would run a text that starts like a formula, such as a file's name."""
    return re.sub(r"^(?=[=+@\t\r-])", "'", value) if isinstance(value, str) else value


def distribution_scope(record: dict[str, Any]) -> str:
    quadruples = f"{record['quadruples']:,} quadruples of {record['nodes']:,} "
    quadruples += "points" if "metric" in record else "vertices"
    if record["exact"]:
        return f"All {quadruples}"
    pool = f", through pools of {record['pool']:,} in all" * (record["pool"] < record["nodes"])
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
