"""The paper's Table 1, with our figures above the published ones."""

from pathlib import Path

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.compare import (
    as_printed,
    distances_note,
    judge_description,
    read_published,
)
from hyperdom._experiments.table_files import Table, frame_of, write_table
from hyperdom._wording import TABLE1_COLUMNS, table1_text


def table1(descriptions: dict[str, str], published: Path, *outputs: Path) -> None:
    papers = read_published(published)
    data, shown = [], []
    for graph, path in descriptions.items():
        ours, paper = load_json(path), papers.get(graph, {})
        judgement = judge_description(ours, paper)
        if kind := distances_note(ours):
            judgement = judgement._replace(note="; ".join(filter(None, [kind, judgement.note])))
        row = {"graph": graph}
        our_line, paper_line = {"graph": graph, "source": "ours"}, {"graph": "", "source": "paper"}
        for column, title in TABLE1_COLUMNS.items():
            row |= {column: ours.get(column, ""), f"paper_{column}": paper.get(column, "")}
            our_line[title] = table1_text(ours, column)
            paper_line[title] = as_printed(paper, column)
        data.append(row | judgement._asdict())
        shown += [our_line | judgement._asdict()] + [paper_line] * bool(paper)
    caption = "The largest biconnected component of each graph."
    write_table(Table(caption, frame_of(data), frame_of(shown)), outputs)
