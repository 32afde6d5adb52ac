"""The steps from a fetched file to a prepared block and its row of Table 1."""

from pathlib import Path
from typing import Any

from hyperdom._experiments.availability import FORMAT_VERSION, read_note
from hyperdom._formats.prepared import write_prepared
from hyperdom._formats.read import read_graph
from hyperdom._graph.blocks import largest_block
from hyperdom._options import ReadOptions
from hyperdom._run.info import describe_block
from hyperdom._run.record import how_read
from hyperdom._runtime.atomic import write_json, write_text
from hyperdom._wording import note_lines, read_lines


def prepare(raw: Path, diagonals: str, reading: dict[str, Any], output: Path) -> None:
    note = read_note(raw)
    if "unavailable" in note:
        return write_text(output, "")
    reading.pop("revision", None)  # only there to rerun this step
    whole = read_graph(Path(note["file"]), ReadOptions(diagonals=diagonals, **reading))
    notes = note_lines([f"{raw.name}: {text}" for text in whole.notes])
    for line in read_lines(how_read(whole)) + notes:
        print(line)
    write_prepared(output, largest_block(whole))


def describe(raw: Path, prepared: Path, output: Path) -> None:
    note = read_note(raw)
    if "unavailable" in note:
        return write_json(output, note)
    provenance = {key: note[key] for key in ("origin", "caution") if key in note}
    write_json(
        output,
        {"format_version": FORMAT_VERSION} | provenance | describe_block(read_graph(prepared)),
    )
