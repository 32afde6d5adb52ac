"""Run records and published figures, written by hand."""

import json

from places import STORED

RECORD = json.loads((STORED / "record-v1.json").read_text())
COUNTS = {"nodes": 9, "edges": 12, "radius": 2, "diameter": 4, "min_degree": 2, "max_degree": 4}
DESCRIPTION = {**COUNTS, "mean_eccentricity": 3.1111, "mean_degree": 2.6667}
PAPER = {**COUNTS, "mean_eccentricity": 3.11, "mean_degree": 2.7, "delta": 2.5}
PAPER = {key: str(value) for key, value in PAPER.items()} | {"seconds": "1927", "memory_gb": "3.48"}
BASELINE = {"seconds": 216000, "memory_gb": 9, "lower": 2, "upper": 4, "stopped": "time limit"}
PAPER |= {f"baseline_{key}": str(value) for key, value in BASELINE.items()}
UNAVAILABLE = {"unavailable": "HTTP 404 | 100% $x$. Put a_b.gz into data/manual/."}


def row_of(graph, records, description, **more):
    """A row of the plan."""
    row = {"graph": graph, "dom_dist": 2, "ratio": 2, "records": records, "repeats": 1}
    row |= {"description": description, "certified": None, "paper": {}} | more
    return {"largest_block": bool(row["paper"])} | row


def record(lower, upper, seconds=12.0):
    exact = lower == upper
    outcome = {"delta": lower if exact else None, "stopped": None if exact else "time limit"}
    outcome["threads"] = 1
    return RECORD | outcome | {"lower": lower, "upper": upper, "exact": exact, "seconds": seconds}
