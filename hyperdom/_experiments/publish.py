"""Copying a suite's tables and figures into one page of the manual."""

from pathlib import Path
from typing import Any

from hyperdom._experiments.escaping import escape_markdown
from hyperdom._runtime.atomic import atomic_writer, write_text


def publish(parts: dict[str, Any], page: Path) -> None:
    """`parts` has the `suite`, and its `tables` and `figures`: paths, each with its heading."""
    sections = [
        f"# Results of suite {escape_markdown(parts['suite'])}\n",
        f"`snakemake publish --config suite={parts['suite']}` wrote this page.\n",
    ]
    for path, heading in parts["tables"].items():
        sections += [f"## {heading}\n", Path(path).read_text(encoding="utf-8")]
    for path, heading in parts["figures"].items():
        figure, title = Path(path), escape_markdown(heading)
        with atomic_writer(page.with_name(figure.name)) as stream:
            stream.write(figure.read_bytes())
        sections += [f"## {title}\n", f"![{title}]({figure.name})\n"]
    write_text(page, "\n".join(sections))
