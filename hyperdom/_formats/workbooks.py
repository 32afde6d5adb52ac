"""Excel's `.xlsx`, through openpyxl. A sheet is read as the CSV that it would be saved as."""

import csv
import io
import warnings
from dataclasses import replace
from typing import Any

from hyperdom._errors import option
from hyperdom._formats.archives import DAMAGE
from hyperdom._formats.edges.read import read_table
from hyperdom._formats.source import Source
from hyperdom._graph.csr import LabelledGraph


def read_xlsx(source: Source) -> LabelledGraph:
    title, sheet = open_sheet(source)
    labelled = read_table(sheet)
    how = labelled.how_read and labelled.how_read._replace(
        layout=labelled.how_read.layout.replace("split at commas", f"sheet {title!r}")
    )
    return labelled._replace(how_read=how)


def open_sheet(source: Source) -> tuple[str, Source]:
    """Its title, and its CSV."""
    try:
        import openpyxl
    except ImportError:
        cause = "xlsx needs openpyxl: pip install 'hyperdom[xlsx]', or save the edges as CSV"
        raise source.error(cause) from None
    wanted = source.options.member
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # of styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(source.data), read_only=True, data_only=True)
            sheets = [
                s
                for s in book.worksheets
                if s.title == wanted or (not wanted and s.sheet_state == "visible")
            ]
            texts = {sheet.title: _as_csv(sheet) for sheet in sheets}
    except (*DAMAGE, AttributeError, LookupError, SyntaxError, TypeError) as error:
        raise source.error(f"the workbook is damaged or cut off ({error})") from None
    filled = [title for title, text in texts.items() if text.strip(",\r\n")]
    if len(filled) != 1:
        titles = ", ".join(map(repr, (filled or book.sheetnames)[:8]))
        cause = f"{len(filled)} sheets could hold the data; choose among {titles}"
        raise source.error(f"{cause} with {option('member')}")
    kind = None if source.options.format == "xlsx" else source.options.format
    options = replace(source.options, format=kind, delimiter=",", encoding="utf-8")
    sheet = Source(f"{source.name}/{filled[0]}", texts[filled[0]].encode(), options, source.notes)
    return filled[0], sheet


def _as_csv(sheet: Any) -> str:
    sheet.reset_dimensions()  # some writers declare too few rows
    rows = [
        ["" if cell is None else str(cell) for cell in row]
        for row in sheet.iter_rows(values_only=True)
    ]
    margin = min((next(i for i, c in enumerate(row) if c) for row in rows if any(row)), default=0)
    text = io.StringIO()
    csv.writer(text).writerows(row[margin:] for row in rows)
    return text.getvalue()
