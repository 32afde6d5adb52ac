"""Writing a table as CSV, Markdown, LaTeX or HTML, with text that shows as it is."""

import html
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from hyperdom._runtime.atomic import write_text
from hyperdom._wording import as_plain_cell

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Plot: TypeAlias = tuple["Figure", pd.DataFrame]  # with its numbers

_TEXT_COLUMNS = ("graph", "source", "solver", "status", "witness")
_PROSE_COLUMNS = ("claim", "verdict", "in the paper", "here", "evidence", "setup", "value")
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
td div { text-align: left }
td .prose { white-space: normal; max-width: 50em }"""
_HTML_HEAD = (
    f"<!DOCTYPE html>\n<meta charset='utf-8'>\n<title>hyperdom</title>\n<style>{_STYLE}\n</style>\n"
)

_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]")
# Plain already: an underscore within a word, and brackets that make no link, as in bounds on δ.
_MARKDOWN = re.compile(
    r"""[\\`*|<$~&^]
    | (?<![^\W_])_ | _(?![^\W_])
    | (?<=\])[(\[] | \[(?=\^)  # links and footnotes
    | :(?=//) | (?<=www)\.  # a bare address would swallow the backslashes after it
    | \B:(?=[\w+-]+:)  # emoji
    """,
    re.VERBOSE,
)
_LATEX = {
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]"},
    **{character: f"${character}$" for character in "<>|"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
    "δ": r"$\delta$",
    "≥": r"$\geq$",
    "…": r"\dots{}",
}
_LIGATURE = re.compile(r"([-',])(?=\1)")


def frame_of(rows: Iterable[Any], columns: Sequence[str] = ()) -> pd.DataFrame:
    """Each value keeps its type, so that a gap turns no count into a float. Gaps are empty text."""
    frame = pd.DataFrame(list(rows), columns=list(columns) or None, dtype=object)
    return frame.where(frame.notna(), "")


def write_table(data: pd.DataFrame, shown: dict[str, pd.DataFrame], paths: Iterable[Path]) -> None:
    """The CSV has the plain numbers of `data`. The other formats have those `shown`, by caption.

    There, a column may be titled `group: title`, and a `note` is a footnote to the `status`.
    """
    for path in paths:
        if path.suffix == ".csv":
            text = data.astype(str).map(as_plain_cell).to_csv(index=False, lineterminator="\n")
        else:
            render = {".md": markdown, ".tex": _latex, ".html": _html}[path.suffix]
            tables = (render(caption, rows) for caption, rows in shown.items() if len(rows))
            text = _HTML_HEAD * (render is _html) + "\n".join(tables)
        write_text(path, text)


def _is_text(column: str) -> bool:
    return column in _TEXT_COLUMNS + _PROSE_COLUMNS


def _footnotes(rows: pd.DataFrame) -> dict[str, int]:
    notes = dict.fromkeys(filter(None, rows.get("note", [])))
    return {note: number for number, note in enumerate(notes, 1)}


def _cells(
    rows: pd.DataFrame, escape: Callable[[str], str], mark: Callable[[int], str]
) -> pd.DataFrame:
    cells = rows.drop(columns="note", errors="ignore").map(escape)
    if numbers := _footnotes(rows):
        cells["status"] += rows["note"].map(lambda note: mark(numbers[note]) if note else "")
    return cells


def _superscript(number: int) -> str:
    return str(number).translate(_SUPERSCRIPTS)


def markdown(caption: str, rows: pd.DataFrame) -> str:
    cells = _cells(rows, escape_markdown, _superscript)
    alignment = ["left" if _is_text(column) else "right" for column in cells]
    body = cells.to_markdown(index=False, disable_numparse=True, colalign=alignment)
    notes = [f"{_superscript(n)} {escape_markdown(t)}" for t, n in _footnotes(rows).items()]
    return "\n\n".join([escape_markdown(caption), body, *notes]) + "\n"


def _html(caption: str, rows: pd.DataFrame) -> str:
    cells = _cells(rows, html.escape, "<sup>{}</sup>".format)
    for column in filter(_is_text, cells):
        kind = "prose" if column in _PROSE_COLUMNS else "text"
        cells[column] = f"<div class='{kind}'>" + cells[column] + "</div>"
    if any(": " in column for column in cells):
        cells.columns = pd.MultiIndex.from_tuples([c.rpartition(": ")[::2] for c in cells])
    body = cells.to_html(index=False, escape=False, border=0)
    notes = "".join(f"<li>{html.escape(note)}</li>\n" for note in _footnotes(rows))
    return f"<p>{html.escape(caption)}</p>\n{body}\n<ol>\n{notes}</ol>\n"


def _latex(caption: str, rows: pd.DataFrame) -> str:
    """Needs booktabs and graphicx."""
    first, *rest = _pages(rows)
    floats = [_latex_float(rf"\caption{{{escape_latex(caption)}}}", first)]
    floats += [_latex_float(r"\tablename~\thetable, continued\par", page) for page in rest]
    # LaTeX can hold back only so many floats.
    return "\\clearpage\n".join(floats)


def _pages(rows: pd.DataFrame) -> list[pd.DataFrame]:
    """A page ends only before a row that names its graph."""
    starts = rows["graph"] != "" if "graph" in rows else pd.Series(False, rows.index)
    graphs = [lines for _, lines in rows.groupby(starts.cumsum())]
    pages = [graphs[0]]
    for graph in graphs[1:]:
        page = pd.concat([pages[-1], graph])
        lines = len(page) + sum(1 + len(note) // _FOOTNOTE_WIDTH for note in _footnotes(page))
        pages[-1:] = [page] if lines <= _PAGE_LINES else [pages[-1], graph]
    return pages


def _latex_float(heading: str, rows: pd.DataFrame) -> str:
    mark = r"\textsuperscript{{{}}}".format
    columns = list(cells := _cells(rows, escape_latex, mark))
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
        " & ".join(escape_latex(column.rpartition(": ")[2]) for column in columns) + r" \\",
        r"\midrule",
        *(" & ".join(line) + r" \\" for line in cells.itertuples(index=False)),
        r"\bottomrule",
        r"\end{tabular}}\par",
        r"\smallskip\raggedright",
        *notes,
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_group_headings(columns: list[str]) -> list[str]:
    headings, rules, first = [], "", 1
    for group, members in groupby(column.rpartition(": ")[0] for column in columns):
        width = len(list(members))
        headings.append(rf"\multicolumn{{{width}}}{{c}}{{{escape_latex(group)}}}")
        rules += rf"\cmidrule(lr){{{first}-{first + width - 1}}}" * bool(group)
        first += width
    return [" & ".join(headings) + r" \\", rules] if rules else []


def escape_markdown(text: str) -> str:
    """For use after the start of a line."""
    return _MARKDOWN.sub(r"\\\g<0>", _CONTROLS.sub(" ", text))


def escape_latex(text: str) -> str:
    escaped = "".join(_LATEX.get(character, character) for character in _CONTROLS.sub(" ", text))
    return _LIGATURE.sub(r"\1{}", escaped)
