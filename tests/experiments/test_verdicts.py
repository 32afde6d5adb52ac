"""The verdicts on the paper's claims, from records written by hand or drawn at random."""

import json
import math
import random
from collections import Counter
from itertools import count

import pytest
from places import ROOT
from records import UNAVAILABLE, record, row_of

from hyperdom._experiments import timings
from hyperdom._experiments.claims import judge_claims, verdict_table
from hyperdom._experiments.paper import read_published
from hyperdom._experiments.timings import load_timed, method_text, repeat_paths, times_text
from hyperdom._solvers.domination.radii import radius_sequence

PAPERS = read_published(ROOT / "data/published.csv")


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


def run_row(graph, dom_dist, ratio, path, repeats=1, description=None):
    more = {"dom_dist": dom_dist, "ratio": ratio, "repeats": repeats}
    return row_of(graph, {"domination": path}, description, **more)


def judged(**parts):
    scope = {"papers": PAPERS, "table2": [], "heatmap": [], "level_plots": []} | parts
    return judge_claims(scope)


def parameter_claims(runs):
    return [claim for claim in judged(heatmap=runs) if claim.place == "Figure 1"]


def race(saved, graph, topic, baseline, domination, rival="far-apart", **more):
    """The claim with that word in it, on the graph or on all."""
    records = {rival: saved(*baseline), "domination": saved(*domination)}
    paper = PAPERS[graph] | {"delta": "2.5"}
    row = row_of(graph, records, saved(UNAVAILABLE), paper=paper, repeats=len(baseline), **more)
    (found,) = (c for c in judged(table2=[row]) if topic in c.claim and c.graph in ("", graph))
    return found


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


def test_a_run_that_was_stopped_counts_once(saved):
    assert load_timed(saved(*[took(5, True)] * 3), 3)["repeats"] == 1


def test_the_verdict_has_ten_lines_with_the_papers_figures():
    _, lines = verdict_table(judged())
    assert lines["verdict"].tolist() == ["not run"] * 10
    assert lines["in the paper"].tolist()[2:4] == [
        "NotreDame: 18.1 times; web-Stanford: 549.9 times; web-BerkStan: 1,104 times",
        "NotreDame: 16.2 times; web-Stanford: 7.2 times; web-BerkStan: 23.1 times",
    ]
    assert judged(papers={}) == []


@pytest.mark.parametrize(
    ("baseline", "domination", "verdict"),
    [
        ([took(50, True)], [took(9)], "reproduced"),
        ([took(50, True)], [took(5, True)], "inconclusive"),
        ([took(50)], [record(3, 3, 9)], "differing"),
        ([took(5)] * 3, [took(1), took(1), record(3, 3, 9)], "differing"),
        ([UNAVAILABLE], [UNAVAILABLE], "not run"),
    ],
)
def test_the_claim_on_delta(saved, baseline, domination, verdict):
    assert race(saved, "froz", "δ", baseline, domination).verdict == verdict


def test_a_proof_is_named(saved):
    found = race(saved, "froz", "δ", [took(5)], [took(1)], certified=saved(took(1)))
    assert found.ours == "1 match, 1 proved by a certificate"


@pytest.mark.parametrize(
    ("graph", "topic", "baseline", "domination", "verdict", "ours"),
    [
        ("NotreDame", "faster", took(42), took(10), "differing", "4.2 times"),
        ("NotreDame", "faster", took(180), took(10), "reproduced", "18.0 times"),
        ("NotreDame", "faster", took(180, True), took(10), "reproduced", "over 18.0 times"),
        ("NotreDame", "faster", took(42, True), took(10), "inconclusive", "over 4.2 times"),
        ("NotreDame", "faster", took(42), took(10, True), "differing", "under 4.2 times"),
        ("NotreDame", "faster", took(9, True), took(1, True), "inconclusive", "unknown"),
        ("t.FLA", "finishes", took(600, True), took(4000), "inconclusive", "not in 600 s"),
        ("t.FLA", "finishes", took(4001, True), took(4000), "reproduced", "not in 4,001 s"),
        ("t.FLA", "finishes", took(9, True), took(5, True), "inconclusive", "not in 9 s"),
        ("t.FLA", "finishes", took(9000), took(4000), "differing", "it finishes"),
        ("grid500-10", "grid", took(95), took(98), "reproduced", "1.0 times as long"),
        ("grid500-10", "grid", took(95), took(90), "inconclusive", "0.9 times as long"),
        ("grid500-10", "grid", took(95), took(9), "differing", "0.1 times as long"),
        ("t.CAL", "million", took(9, True), took(5), "reproduced", "5.0 s"),
        ("t.CAL", "million", took(9, True), took(5, True), "inconclusive", "> 5.0 s"),
        ("t.CAL", "million", UNAVAILABLE, UNAVAILABLE, "not run", ""),
    ],
)
def test_claims_on_time(saved, graph, topic, baseline, domination, verdict, ours):
    found = race(saved, graph, topic, [baseline], [domination])
    assert (found.verdict, found.ours) == (verdict, ours)


def used(gigabytes, stopped=None):
    return took(9, bool(stopped)) | {"peak_memory_mb": 1000 * gigabytes, "stopped": stopped}


@pytest.mark.parametrize(
    ("rival", "baseline", "verdict", "ours"),
    [
        ("lean far-apart", used(1.4), "differing", "at most 3.5 times"),
        ("lean far-apart", used(6), "inconclusive", "at most 15.0 times"),  # It may be all cache.
        ("lean far-apart", used(6, "memory limit"), "reproduced", "over 15.0 times"),
        ("far-apart", used(6), "not run", ""),
    ],
)
def test_only_a_lean_run_tells_the_saving_of_memory(saved, rival, baseline, verdict, ours):
    found = race(saved, "NotreDame", "less memory", [baseline], [used(0.4)], rival)
    assert (found.verdict, found.ours) == (verdict, ours)


@pytest.mark.parametrize(
    ("graph", "run", "verdict"),
    [
        ("froz", used(24), "reproduced"),
        ("froz", used(26), "differing"),
        ("froz", used(7, "memory limit"), "inconclusive"),
        ("buddha", used(26), "not run"),
    ],
)
def test_the_claim_of_little_memory(saved, graph, run, verdict):
    assert race(saved, graph, "little", [took(1)], [run]).verdict == verdict


@pytest.mark.parametrize(
    ("baseline", "domination", "verdict"),
    [
        ([17], [10], "inconclusive"),
        ([18], [10], "differing"),
        ([16] * 3, [10] * 3, "differing"),
        ([13, 13.01, 13.02], [10, 10.01, 10.02], "inconclusive"),  # steady only by chance
        ([9, 20, 40], [5, 10, 21], "inconclusive"),
    ],
)
def test_a_difference_must_exceed_the_spread(saved, baseline, domination, verdict):
    runs = (list(map(took, times)) for times in (baseline, domination))
    assert race(saved, "grid300-10", "grid", *runs).verdict == verdict


def heatmap_of(saved, run_at):
    return [
        run_row("z-alue7065", k, r, saved(run_at(k, r))) for k in (2, 3, 4) for r in (1.5, 2, 3)
    ]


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
            runs.append(run_row("z-alue7065", k, r, first, repeats=5))
    claims = parameter_claims(runs)
    assert [claim.verdict for claim in claims] == verdicts


def test_a_stopped_run_can_lose_but_not_win(saved):
    runs = heatmap_of(saved, lambda k, r: took(1 if k == 2 else 9, stopped=k == 4))
    dom_dist, _ = parameter_claims(runs)
    assert dom_dist.verdict == "reproduced" and dom_dist.evidence.startswith("partial")
    runs = heatmap_of(saved, lambda k, r: took(1 if k == 2 else 9, stopped=k == 2))
    assert parameter_claims(runs)[0].verdict == "inconclusive"


def test_the_counts_give_the_cost_at_which_a_small_dom_dist_would_be_best(saved):
    def run_at(k, r):
        considered, explored = (9000, 10) if k == 2 else (3000, 40)
        scale = 1 - 1e-3 + r * k / 1e5
        levels = [{"considered": considered * scale, "explored": explored}]
        return took((considered * scale + 60 * explored) / 1000) | {"levels": levels}

    runs = heatmap_of(saved, run_at)
    evidence = parameter_claims(runs)[0].evidence
    assert "considered at dom dist 3 and ratio 1.5, and explored at dom dist 2" in evidence
    assert evidence.endswith("at w = 200, and the claim holds at w = 240; our times fit w = 60.")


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
        return run_row(graph, 8, ratio, path, 1, saved({}))

    runs = [run(graph, explored) for graph in ("web-Stanford", "froz", "buddha")]
    found = judged(level_plots=[*runs, run("buddha", (9, 2, 9, 99), 3)])
    for claim in found[-3:]:
        assert claim.verdict == verdict and " at distance 1" in claim.evidence
        assert claim.evidence.startswith("partial, with δ in [3, 4]") == (upper == 4)


def test_another_form_matters_unless_two_runs_on_it_are_compared(saved):
    levels = [{"radius": r, "explored": count} for r, count in ((8, 1), (2, 90), (0, 0))]
    path, form = saved(took(1) | {"levels": levels}), saved({"form": {"file": "other.txt"}})
    plots = [("buddha", 2), ("buddha", 4), ("froz", 4), ("mine", 2), ("mine", 4)]
    found = judged(level_plots=[run_row(graph, 8, r, path, 1, form) for graph, r in plots])
    buddha, _, froz = (claim for claim in found if claim.place == "Figure 2")
    assert (buddha.verdict, froz.verdict) == ("reproduced", "inconclusive")
    assert froz.evidence.startswith("read from other.txt") and "holds here" in froz.evidence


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
        run_row("z-alue7065", k, r, "-".join(map(str, radius_sequence(k, r))) + ".json")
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
