"""The text of `hyperdom info`: an input's size, and the paper's Table 1 for its largest block."""

from typing import Any

from hyperdom._wording import TABLE1_COLUMNS, note_lines, read_lines, size_line, table1_text

_OF_POINTS = ("radius", "mean_eccentricity", "diameter", "mean_distance")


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
    titles = {
        key: TABLE1_COLUMNS.get(key, key) for key in {**description["whole"], **TABLE1_COLUMNS}
    }
    of_whole = dict.fromkeys(description) | description["whole"]
    lines = [f"{'':12}{'whole graph':>14}{'largest block':>16}"]
    for key, title in titles.items():
        whole, block = table1_text(of_whole, key), table1_text(description, key)
        lines.append(f"{title:12}{whole:>14}{block:>16}".rstrip())
    return lines
