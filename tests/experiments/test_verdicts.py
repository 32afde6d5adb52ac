"""The verdicts on the paper's claims, from records written by hand or drawn at random."""

import json
import math
import random
from collections import Counter
from itertools import count

import pytest
from records import PAPER, UNAVAILABLE, record

from hyperdom._experiments import timings
from hyperdom._experiments.claims import judge_claims, parameter_claims
from hyperdom._experiments.parameter_grid import optimum_note
from hyperdom._experiments.timings import load_timed, method_text, repeat_paths, times_text
from hyperdom._solvers.domination.radii import radius_sequence

FASTER = "On g, domination is faster than far-apart"


@pytest.fixture
def saved(tmp_path):
    """Saves the repeats of a run, and gives the path of the first."""
    numbers = count()

    def save(*repeats):
        first = str(tmp_path / f"run{next(numbers)}.json")
        for path, content in zip(repeat_paths(first, len(repeats)), repeats, strict=True):
            (tmp_path / path).write_text(json.dumps(content))
        return first

    return save


def took(seconds, stopped=False):
    return record(*((2, 3) if stopped else (2.5, 2.5)), 999) | {"cpu_seconds": seconds}


def row_of(graph, dom_dist, ratio, path, repeats=1):
    row = {"graph": graph, "dom_dist": dom_dist, "ratio": ratio}
    return row | {"records": {"domination": path}, "repeats": repeats}


def judged(paper=PAPER, **parts):
    scope = {"table2": [], "descriptions": {}, "heatmap": [], "level_plots": []} | parts
    return {claim.claim: claim for claim in judge_claims(scope, {"g": paper})}


def race(saved, baseline, domination):
    records = {"far-apart": saved(*baseline), "domination": saved(*domination)}
    return judged(table2=[{"graph": "g", "records": records, "repeats": len(baseline)}])


def test_a_time_is_the_median_cpu_time_or_the_wall_time_of_an_old_record(saved):
    new, old = load_timed(saved(*map(took, (9, 2, 4))), 3), load_timed(saved(record(3, 3, 7)))
    assert (times_text(new), times_text(old)) == ("4.0 s (2.0 to 9.0)", "7.0 s")
    assert method_text([new]) == "CPU seconds, medians of 3 runs"
    assert "up to 3 runs, with wall time" in method_text([new, old])


@pytest.mark.parametrize(
    ("stopped", "text"), [(9, "4.0 s (2.0 to 4.0)"), (3, "> 3.0 s"), (1, "> 2.0 s")]
)
def test_a_median_that_a_limit_may_have_lowered_is_a_bound(saved, stopped, text):
    assert times_text(load_timed(saved(took(2), took(4), took(stopped, True)), 3)) == text


def test_without_results_no_claim_was_run():
    assert {claim.verdict for claim in judged().values()} == {"not run"}


@pytest.mark.parametrize(
    ("baseline", "domination", "delta", "faster"),
    [
        (took(50, True), took(9), "reproduced", "reproduced"),
        (took(1), took(9), "reproduced", "differing"),
        (took(1), took(9, True), "reproduced", "differing"),
        (took(1, True), took(9), "reproduced", "inconclusive"),
        (took(50, True), took(5, True), "inconclusive", "inconclusive"),
        (took(50), record(3, 3, 9), "differing", "reproduced"),
        (UNAVAILABLE, UNAVAILABLE, "not run", "not run"),
    ],
)
def test_claims_on_delta_and_on_the_faster_solver(saved, baseline, domination, delta, faster):
    found = race(saved, [baseline], [domination])
    assert (found["g has δ = 2.5"].verdict, found[FASTER].verdict) == (delta, faster)
    for claim in ("g has δ = 2.5", FASTER):
        stopped = baseline.get("stopped") or domination.get("stopped")
        assert ("partial" in found[claim].evidence) == bool(stopped)


def test_any_repeat_can_contradict_delta(saved):
    found = race(saved, [took(5)] * 3, [took(1), took(1), record(3, 3, 9)])
    assert found["g has δ = 2.5"].verdict == "differing"


@pytest.mark.parametrize(
    ("baseline", "domination", "verdict"),
    [
        ([17], [10], "inconclusive"),
        ([18], [10], "reproduced"),
        ([16] * 3, [10] * 3, "reproduced"),
        ([13, 13.01, 13.02], [10, 10.01, 10.02], "inconclusive"),  # steady only by chance
        ([9, 20, 40], [5, 10, 21], "inconclusive"),
    ],
)
def test_a_difference_must_exceed_the_spread(saved, baseline, domination, verdict):
    found = race(saved, list(map(took, baseline)), list(map(took, domination)))
    assert found[FASTER].verdict == verdict


def test_the_paper_says_which_solver_should_win():
    paper = PAPER | {"baseline_seconds": "33", "baseline_stopped": ""}
    assert "On g, far-apart is faster than domination" in judged(paper)


def heatmap_of(saved, run_at):
    return [row_of("z-alue7065", k, r, saved(run_at(k, r))) for k in (2, 3, 4) for r in (1.5, 2, 3)]


@pytest.mark.parametrize(
    ("best", "seconds", "verdict"),
    [((2, 2), 1, "reproduced"), ((4, 3), 1, "differing"), ((2, 2), 7, "inconclusive")],
)
def test_claims_on_the_parameters(saved, best, seconds, verdict):
    runs = heatmap_of(saved, lambda *setting: took(seconds if setting == best else 9))
    assert [claim.verdict for claim in parameter_claims(runs)] == [verdict] * 2


@pytest.mark.parametrize(
    ("by_dom_dist", "by_ratio", "verdicts"),
    [
        ((1, 1, 1), (1.5, 1, 1.1), ["differing", "reproduced"]),
        ((1, 1.3, 1.3), (1, 1, 1), ["reproduced", "differing"]),
        ((1, 1.1, 1.1), (2, 1, 0.7), ["inconclusive", "differing"]),
    ],
)
def test_repeats_along_the_grid_settle_small_differences(saved, by_dom_dist, by_ratio, verdicts):
    rng, runs = random.Random(0), []
    for k, row in zip((2, 3, 4), by_dom_dist, strict=True):
        for r, column in zip((1.5, 2, 3), by_ratio, strict=True):
            first = saved(*(took(10 * row * column * rng.gauss(1, 0.03)) for _ in range(5)))
            runs.append(row_of("z-alue7065", k, r, first, repeats=5))
    claims = parameter_claims(runs)
    assert [claim.verdict for claim in claims] == verdicts


def test_a_stopped_run_can_lose_but_not_win(saved):
    runs = heatmap_of(saved, lambda k, r: took(1 if k == 2 else 9, stopped=k == 4))
    dom_dist, _ = parameter_claims(runs)
    assert dom_dist.verdict == "reproduced" and dom_dist.evidence.startswith("partial")
    runs = heatmap_of(saved, lambda k, r: took(1 if k == 2 else 9, stopped=k == 2))
    assert next(parameter_claims(runs)).verdict == "inconclusive"


def test_the_note_on_the_optimum_follows_the_data(saved):
    def run_at(k, r):
        levels = [
            {"considered": count, "explored": 2 if r == 2 else 9} for count in (1200 // k, 100)
        ]
        return took(2 if (k, r) == (3, 2) else 9) | {"levels": levels}

    note = optimum_note(heatmap_of(saved, run_at))
    assert "fastest is dom dist 3 and ratio 2, with 2.0 s: a difference beyond" in note
    assert "least work is at dom dist 4 and ratio 2: 400 quadruples considered, 75%" in note
    assert "choice has 700 quadruples considered, 86% of them on the top level, and 4 " in note
    assert "our fastest too" in optimum_note(heatmap_of(saved, lambda k, r: took(k + abs(r - 2))))


@pytest.mark.parametrize(
    ("explored", "upper", "verdict"),
    [
        ((5, 1, 5, 90), 3, "reproduced"),
        ((1, 900, 9, 1), 3, "differing"),
        ((5, 1, 5, 90), 4, "inconclusive"),
    ],
)
def test_claims_on_the_levels(saved, explored, upper, verdict):
    def run(graph, counts, ratio=2):
        levels = zip((8, 4, 2, 1, 0), (*counts, 0), strict=True)
        levels = [{"radius": radius, "explored": count} for radius, count in levels]
        path = saved(record(3, upper) | {"levels": levels})
        return row_of(graph, 8, ratio, path) | {"description": saved({})}

    runs = [run(graph, explored) for graph in ("web-Stanford", "froz", "buddha")]
    found = judged(level_plots=[*runs, run("buddha", (9, 2, 9, 99), 3)])
    for claim in list(found.values())[-3:]:
        assert claim.verdict == verdict and " at distance 1" in claim.evidence
        assert claim.evidence.startswith("partial, with δ in [3, 4]") == (upper == 4)


def test_the_counts_of_another_form_reproduce_nothing(saved):
    levels = [{"radius": r, "explored": count} for r, count in ((8, 1), (2, 90), (0, 0))]
    run = row_of("froz", 8, 4, saved(took(1) | {"levels": levels}))
    descriptions = (saved(facts) for facts in ({}, {"form": {"file": "froz.txt"}}))
    plain, other = (
        [*judged(level_plots=[run | {"description": d}]).values()][-1] for d in descriptions
    )
    assert (plain.verdict, other.verdict) == ("reproduced", "inconclusive")
    assert other.evidence.startswith("read from froz.txt") and "holds here" in other.evidence


def simulated(monkeypatch, true_seconds, judge, trials):
    """Each verdict's shares, if every timing is off by a fifth. A run's name gives its time."""
    rng = random.Random(1)

    def noisy(path):
        return took(true_seconds(path.split(".")[0]) * math.exp(rng.gauss(0, 0.2)))

    monkeypatch.setattr(timings, "load_json", noisy)
    counts = Counter(pair for _ in range(trials) for pair in enumerate(judge()))
    return Counter({pair: number / trials for pair, number in counts.items()})


def swap_chance(shares, claim):
    return 2 * shares[claim, "reproduced"] * shares[claim, "differing"]


@pytest.mark.parametrize("repeats", [1, 3])
@pytest.mark.parametrize("factor", [1, 1.2, 4])
def test_noise_does_not_swap_the_winner(monkeypatch, repeats, factor):
    def judge():
        a, b = ([load_timed(f"{name}.json", repeats)] for name in "ab")
        wins, loses = timings.clearly_faster(a, b), timings.clearly_faster(b, a)
        return ["reproduced" if wins else "differing" if loses else "inconclusive"]

    shares = simulated(monkeypatch, {"a": 10, "b": 10 * factor}.get, judge, 1000)
    assert swap_chance(shares, 0) < 0.003
    assert (shares[0, "reproduced"] > 0.99) == (factor == 4)


@pytest.mark.parametrize("growth", [0, 0.05, 0.7])
def test_noise_does_not_swap_the_best_parameters(monkeypatch, growth):
    """Time grows with dom dist. As in a suite, equal radii are one run."""
    runs = [
        row_of("z-alue7065", k, r, "-".join(map(str, radius_sequence(k, r))) + ".json")
        for k in range(2, 9)
        for r in (1.1, 1.5, 2, 2.5, 3)
    ]
    shares = simulated(
        monkeypatch,
        lambda name: int(name[0]) ** (2 * growth),
        lambda: [claim.verdict for claim in parameter_claims(runs)],
        150,
    )
    assert max(swap_chance(shares, 0), swap_chance(shares, 1)) < 0.003
    assert (shares[0, "reproduced"] > 0.99) == (growth == 0.7)
