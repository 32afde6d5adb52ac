"""Writing a table as CSV, Markdown, LaTeX or HTML."""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

import pandas as pd

from hyperdom._experiments.escaping import escape_latex, escape_markdown
from hyperdom._runtime.atomic import write_text

_TEXT_COLUMNS = ("graph", "source", "status", "note", "claim", "verdict", "evidence")
_STYLE = """
body { font: 14px system-ui, sans-serif; margin: 1.5em }
p { max-width: 60em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { border: 1px solid #ddd; padding: 0.25em 0.5em; vertical-align: top }
th { background: #f2f2f2 }
td { text-align: right; white-space: nowrap }
td:last-child { white-space: normal; min-width: 24em }"""


@dataclass(frozen=True)
class Table:
    caption: str
    data: list[dict[str, Any]]  # for programs: plain numbers
    shown: list[dict[str, str]]  # for people; a column may be titled `group: title`


def write_table(table: Table, paths: Iterable[Path]) -> None:
    for path in paths:
        render = {".csv": _csv, ".md": _markdown, ".tex": _latex, ".html": _html}[path.suffix]
        write_text(path, render(table))


def _is_text(column: str) -> bool:
    return column.rpartition(": ")[2] in _TEXT_COLUMNS


def _csv(table: Table) -> str:
    return pd.DataFrame(table.data, dtype=object).to_csv(index=False, lineterminator="\n")


def _markdown(table: Table) -> str:
    frame = pd.DataFrame(table.shown).fillna("").map(escape_markdown)
    if not any(frame.get("note", [])):
        frame = frame.drop(columns="note", errors="ignore")
    alignment = ["left" if _is_text(column) else "right" for column in frame]
    body = frame.to_markdown(index=False, disable_numparse=True, colalign=alignment)
    return f"{escape_markdown(table.caption)}\n\n{body}\n"


def _html(table: Table) -> str:
    frame = pd.DataFrame(table.shown).fillna("")
    left = "".join(f", td:nth-child({i})" for i, c in enumerate(frame, 1) if _is_text(c))
    if any(": " in column for column in frame):
        frame.columns = pd.MultiIndex.from_tuples(c.rpartition(": ")[::2] for c in frame)
    return (
        f"<!DOCTYPE html>\n<meta charset='utf-8'>\n<title>hyperdom</title>\n<style>{_STYLE}\n"
        f"p{left} {{ text-align: left }}</style>\n<p>{html.escape(table.caption)}</p>\n"
        f"{frame.to_html(index=False, border=0, justify='center')}\n"
    )


def _latex(table: Table) -> str:
    """Needs booktabs and graphicx. A note is too long for a column, and goes under its row."""
    columns = [column for column in pd.DataFrame(table.shown) if column != "note"]
    lines = [
        r"\begin{table}",
        rf"\caption{{{escape_latex(table.caption)}}}",
        r"\resizebox{\linewidth}{!}{%",
        rf"\begin{{tabular}}{{{''.join('l' if _is_text(c) else 'r' for c in columns)}}}",
        r"\toprule",
        *_latex_group_headings(columns),
        " & ".join(escape_latex(column.rpartition(": ")[2]) for column in columns) + r" \\",
        r"\midrule",
    ]
    for row in table.shown:
        lines.append(" & ".join(escape_latex(row.get(column, "")) for column in columns) + r" \\")
        if note := escape_latex(row.get("note", "")):
            span = rf"\multicolumn{{{len(columns) - 1}}}{{p{{\linewidth}}}}"
            lines.append(rf" & {span}{{\raggedright\footnotesize {note}}} \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{tabular}}", r"\end{table}", ""])


def _latex_group_headings(columns: list[str]) -> list[str]:
    headings, rules, first = [], "", 1
    for group, members in groupby(column.rpartition(": ")[0] for column in columns):
        width = len(list(members))
        headings.append(rf"\multicolumn{{{width}}}{{c}}{{{escape_latex(group)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}" * bool(group)
        first += width
    return [" & ".join(headings) + r" \\", rules] if rules else []
