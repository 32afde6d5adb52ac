"""Writing a table as CSV, Markdown, LaTeX or HTML."""

import csv
import html
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import Any

from tabulate import tabulate

from hyperdom._experiments.escaping import escape_latex, escape_markdown
from hyperdom._runtime.atomic import write_text

_TEXT_COLUMNS = ("graph", "source", "solver", "status", "claim", "verdict", "evidence")
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
# What a page of LaTeX's article class holds below a caption, in rows or lines of footnotes.
_PAGE_LINES, _FOOTNOTE_WIDTH = 42, 80
_STYLE = """
body { font: 14px system-ui, sans-serif; margin: 1.5em }
p, ol { max-width: 60em }
table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { border: 1px solid #ddd; padding: 0.25em 0.5em; vertical-align: top }
th { background: #f2f2f2 }
td { text-align: right; white-space: nowrap }
td.text { text-align: left }
td.evidence { white-space: normal; min-width: 24em }"""
_HTML_HEAD = (
    f"<!DOCTYPE html>\n<meta charset='utf-8'>\n<title>hyperdom</title>\n<style>{_STYLE}\n</style>\n"
)


_Row = dict[str, str]


@dataclass(frozen=True)
class Table:
    caption: str
    data: list[dict[str, Any]]  # for programs: plain numbers
    # For people. A column may be titled `group: title`. A `note` is a footnote to the `status`.
    shown: list[_Row]


def write_table(table: Table, paths: Iterable[Path], further: Sequence[Table] = ()) -> None:
    """The `further` tables show more of the same data."""
    tables = [part for part in (table, *further) if part.shown]
    for path in paths:
        if path.suffix == ".csv":
            text = _csv(table.data)
        else:
            render = {".md": _markdown, ".tex": _latex, ".html": _html}[path.suffix]
            text = _HTML_HEAD * (render is _html) + "\n".join(map(render, tables))
        write_text(path, text)


def _csv(rows: list[dict[str, Any]]) -> str:
    columns, text = dict.fromkeys(column for row in rows for column in row), io.StringIO()
    writer = csv.DictWriter(text, columns, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def _columns(table: Table) -> list[str]:
    return list(dict.fromkeys(column for row in table.shown for column in row if column != "note"))


def _title(column: str) -> str:
    return column.rpartition(": ")[2]


def _is_text(column: str) -> bool:
    return _title(column) in _TEXT_COLUMNS


def _groups(columns: list[str]) -> list[tuple[str, int]]:
    """Each heading above the titles, and the columns that it spans; none if all are empty."""
    names = [column.rpartition(": ")[0] for column in columns]
    return [(name, len(list(run))) for name, run in groupby(names)] if any(names) else []


def _footnotes(rows: list[_Row]) -> dict[str, int]:
    notes = dict.fromkeys(row["note"] for row in rows if row.get("note"))
    return {note: number for number, note in enumerate(notes, 1)}


def _cells(
    rows: list[_Row], columns: list[str], escape: Callable[[str], str], mark: Callable[[int], str]
) -> Iterator[list[str]]:
    numbers = _footnotes(rows)
    for row in rows:
        marks = {"status": mark(numbers[row["note"]])} if row.get("note") else {}
        yield [escape(row.get(column, "")) + marks.get(column, "") for column in columns]


def _superscript(number: int) -> str:
    return str(number).translate(_SUPERSCRIPTS)


def _markdown(table: Table) -> str:
    columns = _columns(table)
    cells = _cells(table.shown, columns, escape_markdown, _superscript)
    alignment = ["left" if _is_text(column) else "right" for column in columns]
    body = tabulate(cells, columns, "pipe", disable_numparse=True, colalign=alignment)
    notes = [f"{_superscript(n)} {escape_markdown(t)}" for t, n in _footnotes(table.shown).items()]
    return "\n\n".join([escape_markdown(table.caption), body, *notes]) + "\n"


def _html(table: Table) -> str:
    columns = _columns(table)
    tags = [f"<td class='text {_title(c)}'>" if _is_text(c) else "<td>" for c in columns]
    rows = [
        [f"<th colspan='{width}'>{html.escape(name)}</th>" for name, width in _groups(columns)],
        [f"<th>{html.escape(_title(column))}</th>" for column in columns],
        *(
            [f"{tag}{cell}</td>" for tag, cell in zip(tags, cells, strict=True)]
            for cells in _cells(table.shown, columns, html.escape, "<sup>{}</sup>".format)
        ),
    ]
    body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in rows if row)
    notes = "".join(f"<li>{html.escape(note)}</li>\n" for note in _footnotes(table.shown))
    return f"<p>{html.escape(table.caption)}</p>\n<table>\n{body}</table>\n<ol>\n{notes}</ol>\n"


def _latex(table: Table) -> str:
    """Needs booktabs and graphicx."""
    columns, (first, *rest) = _columns(table), _pages(table.shown)
    floats = [_latex_float(rf"\caption{{{escape_latex(table.caption)}}}", first, columns)]
    floats += [_latex_float(r"\tablename~\thetable, continued\par", rows, columns) for rows in rest]
    # LaTeX can hold back only so many floats.
    return "\\clearpage\n".join(floats)


def _pages(rows: list[_Row]) -> list[list[_Row]]:
    """A page ends only before a row that names its graph."""
    graphs: list[list[_Row]] = []
    for row in rows:
        if row.get("graph") or not graphs:
            graphs.append([])
        graphs[-1].append(row)
    pages = [graphs[0]]
    for graph in graphs[1:]:
        page = pages[-1] + graph
        lines = len(page) + sum(1 + len(note) // _FOOTNOTE_WIDTH for note in _footnotes(page))
        pages[-1:] = [page] if lines <= _PAGE_LINES else [pages[-1], graph]
    return pages


def _latex_float(heading: str, rows: list[_Row], columns: list[str]) -> str:
    mark = r"\textsuperscript{{{}}}".format
    # A path has no spaces at which to break the line.
    notes = [
        mark(number) + "~" + escape_latex(note).replace("/", r"/\allowbreak{}") + r"\par"
        for note, number in _footnotes(rows).items()
    ]
    lines = [
        r"\begin{table}[htbp]",
        r"\centering",
        heading,
        r"\smallskip\footnotesize\setlength{\tabcolsep}{3pt}",
        r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{%",
        rf"\begin{{tabular}}{{{''.join('l' if _is_text(c) else 'r' for c in columns)}}}",
        r"\toprule",
        *_latex_group_headings(columns),
        " & ".join(escape_latex(_title(column)) for column in columns) + r" \\",
        r"\midrule",
        *(" & ".join(cells) + r" \\" for cells in _cells(rows, columns, escape_latex, mark)),
        r"\bottomrule",
        r"\end{tabular}}\par",
        r"\smallskip\raggedright",
        *notes,
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_group_headings(columns: list[str]) -> list[str]:
    headings, rules, first = [], "", 1
    for group, width in _groups(columns):
        headings.append(rf"\multicolumn{{{width}}}{{c}}{{{escape_latex(group)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}" * bool(group)
        first += width
    return [" & ".join(headings) + r" \\", rules] if rules else []
