"""The steps from a fetched file to a prepared graph or prepared points, and its description."""

from pathlib import Path
from typing import Any

from hyperdom._experiments.config import READING_KEYS
from hyperdom._experiments.step_files import FORMAT_VERSION, read_note
from hyperdom._metric.read import as_space
from hyperdom._options import ReadOptions
from hyperdom._runtime.atomic import write_json, write_text
from hyperdom._runtime.control import Control, one_blas_thread
from hyperdom._statistics.table import mean_columns
from hyperdom._wording import note_lines, read_lines


def prepare(raw: Path, reading: dict[str, Any], largest_block: bool, output: Path) -> None:
    note = read_note(raw)
    if "unavailable" in note:
        return write_text(output, "")
    if form := note.get("form"):
        # The entry's options are for its sources' layout, except those that choose the distance.
        reading = {key: reading[key] for key in ("metric", "weight", "curvature") if key in reading}
        reading |= {key: form[key] for key in READING_KEYS if key in form}
    whole = as_space(Path(note["file"]), ReadOptions(**reading))
    notes = note_lines([f"{raw.name}: {text}" for text in whole.notes])
    for line in read_lines(whole.facts()) + notes:
        print(line)
    (whole.largest_block() if largest_block else whole).write_prepared(output)


def describe(raw: Path, prepared: Path, distances: dict[str, Any], output: Path) -> None:
    note = read_note(raw)
    if "unavailable" in note:
        return write_json(output, note)
    provenance = {key: note[key] for key in ("origin", "form") if key in note}
    reading = ReadOptions(**distances)
    with one_blas_thread(reading.is_real):
        space = as_space(prepared, reading)
        description = (space if reading.metric else space.largest_block()).statistics(Control())
        description |= mean_columns(space, reading, 0, Control())
    write_json(output, {"format_version": FORMAT_VERSION} | provenance | description)
