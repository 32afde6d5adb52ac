"""Copying a suite's tables and figures into one page of the manual."""

from pathlib import Path
from typing import Any

import pandas as pd

from hyperdom._experiments.step_files import load_json
from hyperdom._experiments.table_files import escape_markdown
from hyperdom._runtime.atomic import atomic_writer, write_text


def publish(parts: dict[str, Any], page: Path) -> None:
    """`parts` is the plan's `pages`."""
    sections = [
        f"# Results of suite {escape_markdown(parts['suite'])}\n",
        f"`snakemake publish --config {parts['settings']}` wrote this page.\n",
    ]
    for path, heading in parts["tables"].items():
        sections += [f"## {heading}\n", Path(path).read_text(encoding="utf-8")]
    for path, heading in parts["figures"].items():
        record = load_json(parts["records"][path]) if path in parts["records"] else {}
        figure = Path(path)
        title = escape_markdown(heading) + " (partial)" * bool(record.get("stopped"))
        with atomic_writer(page.with_name(figure.name)) as stream:
            stream.write(figure.read_bytes())
        sections += [f"## {title}\n", f"![{title}]({figure.name})\n"]
        sections += [_levels_table(record)] if "levels" in record else []
    write_text(page, "\n".join(sections))


def _levels_table(record: dict[str, Any]) -> str:
    so_far = "" if record["exact"] else " so far"
    titles = ["distance", "dominators", f"considered{so_far}", f"explored{so_far}"]
    levels = pd.DataFrame(record["levels"], columns=["radius", "cells", "considered", "explored"])
    cells = levels.map("{:,}".format).set_axis(titles, axis="columns")
    return cells.to_markdown(index=False, disable_numparse=True, stralign="right") + "\n"
