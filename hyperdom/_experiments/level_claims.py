"""The paper's claims on how many quadruples each level explores."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from hyperdom._experiments.availability import load_json
from hyperdom._experiments.compare import Claim, form_note_of, verdict_of, why_absent
from hyperdom._experiments.plan import Run
from hyperdom._wording import delta_text

_Explored = dict[int, int]  # by radius, from the top; the last level explores nothing


def level_claims(runs: list[Run]) -> Iterator[Claim]:
    def judge(claim: str, graph: str, count: int, test: Callable[..., tuple[bool, str]]) -> Claim:
        own = sorted((run for run in runs if run["graph"] == graph), key=lambda run: run["ratio"])
        records = [load_json(run["record"]) for run in own[:count]]
        if absent := why_absent(records):
            return Claim(claim, "not run", absent)
        if len(records) < count or any(len(record["levels"]) < 2 for record in records):
            return Claim(claim, "not run", "a run is missing, or has only one level")
        explored = ({lv["radius"]: lv["explored"] for lv in r["levels"][:-1]} for r in records)
        holds, counts = test(*explored)
        # The order of the search, not the graph, shapes the counts of a stopped run.
        if stopped := [delta_text(record) for record in records if not record["exact"]]:
            bounds = " and ".join(stopped)
            return Claim(claim, "inconclusive", f"partial, with {bounds}; so far {counts}")
        if form := form_note_of(own[0]):
            return Claim(
                claim, "inconclusive", f"{form}; it {'holds' if holds else 'fails'} here: {counts}"
            )
        return Claim(claim, verdict_of(holds), counts)

    skipping = "skipping levels leaves the shape and size of the explored counts as they are"
    yield judge(f"On buddha, {skipping}", "buddha", 2, _alike)
    for graph in dict.fromkeys(run["graph"] for run in runs):
        if graph != "buddha" and sum(run["graph"] == graph for run in runs) > 1:
            yield judge(f"On {graph}, which is not in the paper, {skipping}", graph, 2, _alike)
    yield judge(
        "On web-Stanford, the explored counts have several peaks", "web-Stanford", 1, _peaks
    )
    yield judge("On froz, most quadruples are explored at a small distance", "froz", 1, _late_peak)


def _alike(fine: _Explored, coarse: _Explored) -> tuple[bool, str]:
    """Within a factor of 10 on each level that both have."""
    shared = [radius for radius in coarse if radius in fine]
    holds = all(max(fine[r], coarse[r]) <= 10 * max(1, min(fine[r], coarse[r])) for r in shared)
    return holds, "; ".join(f"{fine[r]:,} against {coarse[r]:,} at distance {r}" for r in shared)


def _peaks(explored: _Explored) -> tuple[bool, str]:
    rising = [after > before for before, after in pairwise(explored.values()) if after != before]
    return (False, True) in pairwise(rising), _listed(explored)


def _late_peak(explored: _Explored) -> tuple[bool, str]:
    """At a quarter of the top level's distance, or less."""
    return 4 * max(explored, key=explored.__getitem__) <= max(explored), _listed(explored)


def _listed(explored: _Explored) -> str:
    return "; ".join(f"{count:,} at distance {radius}" for radius, count in explored.items())
