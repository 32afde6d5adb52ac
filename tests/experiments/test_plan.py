import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from places import ROOT

from hyperdom._errors import InputError
from hyperdom._experiments.config import checked_config
from hyperdom._experiments.paper import read_published
from hyperdom._experiments.plan import Plan
from hyperdom._experiments.timings import record_paths, repeat_paths
from hyperdom._options import DIAGONALS
from hyperdom._solvers.registry import SOLVERS

PAPERS = read_published(ROOT / "data/published.csv")


def plan(graphs=None, **changes):
    config = yaml.safe_load((ROOT / "config.yaml").read_text()) | changes
    config["graphs"] |= graphs or {}
    return Plan(checked_config(config, ROOT / "workflow/schemas/config.schema.yaml"), PAPERS)


def test_the_full_suite_is_the_papers():
    full = plan(suite="full")
    solved = [row["graph"] for row in full.table2 if "domination" in row["records"]]
    assert len(PAPERS) == 11
    assert set(solved) >= set(PAPERS)
    assert (len(full.heatmaps["heatmap"]), len(full.level_plots)) == (35, 4)
    assert "216000" in full.flags("froz", "domination-27-18-12-8-5-3-2-1-0")
    assert "216000" in full.flags("t.FLA", "far-apart")
    assert "--total-time-limit" not in full.flags("t.FLA", "domination-25-16-10-6-4-2-1-0")


def test_the_smoke_suite_needs_no_network():
    smoke = plan(suite="smoke")
    assert all("grid" in smoke.origin(name) for name in smoke.used_graphs)
    assert smoke.heatmaps and smoke.level_plots


def test_equal_radii_share_one_run():
    quick = plan(suite="quick")
    records = {
        (run["dom_dist"], run["ratio"]): run["records"]["domination"]
        for run in quick.heatmaps["heatmap"]
    }
    assert records[2, 1.1] == records[2, 2] != records[2, 2.5]
    planned = {path for path in quick.records if "z-alue7065/domination" in path}
    assert planned == {path for first in records.values() for path in repeat_paths(first, 2)}


def test_the_quick_suite_solves_every_graph_under_a_limit():
    quick = plan(suite="quick")
    solvers = {row["graph"]: list(row["records"]) for row in quick.table2}
    assert all("auto" in solvers[graph] for graph in PAPERS)
    assert solvers["buddha"] == solvers["t.FLA"] == ["auto"]
    assert solvers["z-alue7065"] == ["far-apart", "domination", "cells", "auto"]
    assert all("--total-time-limit" in quick.flags(*run) for run in quick.solve_options)


def test_a_part_of_the_overnight_suite_under_a_lower_limit():
    assert plan(suite="overnight").figures.keys() == plan(suite="full").figures.keys() - {
        "live-froz"
    }
    part = plan(suite="overnight", only="froz, buddha", time_limit=90)
    assert part.used_graphs == ["buddha", "froz"] and len(part.level_plots) == 3
    assert not part.heatmaps and all("90" in part.flags(*run) for run in part.solve_options)
    assert part.scope["settings"] == "suite=overnight only=froz,buddha time_limit=90"
    assert (
        part.folder == "overnight/only"
        and part.records.keys() < plan(suite="overnight").records.keys()
    )


def test_overnight_gives_the_papers_algorithm_five_hours_on_fla():
    assert "18000" in plan(suite="overnight").flags("t.FLA", "domination-25-16-10-6-4-2-1-0")


def test_a_lean_run_is_the_baselines_under_its_own_memory_limit():
    quick = plan({"g": {"path": "x", "baseline_memory_limit": 0.5, "threads": 4}})
    usual, lean = (quick.solve_options["g", run] for run in ("far-apart", "far-apart-lean"))
    assert lean == usual | {"memory_limit": 0.5} and quick.job_threads("g", "far-apart-lean") == 1


def test_a_graph_of_one_line_gets_three_runs_and_a_folder_one(tmp_path):
    runs = plan({"g": "x", "many": str(tmp_path)}).solve_options
    assert [run for graph, run in runs if graph == "g"] == ["far-apart", "domination", "auto"]
    assert [run for graph, run in runs if graph == "many"] == ["auto"]


def test_repeats_add_runs_and_a_graph_may_have_its_own_by_suite():
    graphs = {"g": {"path": "x", "repeats": {"full": 2}, "solve_in": {"domination": []}}}
    for suite, names in ("quick", ["auto"]), ("full", ["auto", "auto.2"]):
        paths = record_paths(plan(graphs, suite=suite).table2)
        assert [Path(path).stem for path in paths if "/g/auto" in path] == names


def test_threads_and_shards_leave_the_papers_solvers_alone():
    quick = plan({"g": {"path": "x", "dom_dist": 1, "threads": 8, "shards": 2, "repeats": 2}})
    threads = {run: quick.job_threads("g", run) for g, run in quick.solve_options if g == "g"}
    alone = ["far-apart", "far-apart.2", "domination-1-0", "domination-1-0.2"]
    shards = [f"{run}/{number}-of-2" for run in ("auto", "auto.2") for number in (1, 2)]
    assert threads == dict.fromkeys(alone, 1) | dict.fromkeys(shards, 8)
    assert quick.flags("g", "auto.2/2-of-2")[-2:] == ["--shard", "2/2"]
    assert "100" in quick.flags("g", "far-apart.2")


def test_a_config_of_release_0_1_keeps_new_solvers_off_its_large_graphs():
    graphs = {"big": {"path": "x", "solve_in": {"domination": ["full"], "cells": ["full"]}}}
    assert plan(graphs, suite="quick").table2[-1]["records"] == {}


@pytest.mark.parametrize("solver", SOLVERS)
def test_solve_in_can_name_any_solver(solver):
    quick = plan({"g": {"path": "x", "solve_in": {solver: ["quick"]}}}, suite="quick")
    assert quick.table2[-1]["records"].keys() == {"far-apart", "domination", "auto", solver}
    assert quick.flags("g", solver)[4:6] == ["--algorithm", solver]


def test_a_new_solver_and_a_new_option_need_no_edit_in_the_workflow():
    code = """
from dataclasses import make_dataclass
from hyperdom import _options
from hyperdom._solvers.registry import SOLVERS

SOLVERS["novel"] = SOLVERS["brute"]
new_fields = [("sheet", int | None, None)]
_options.ReadOptions = make_dataclass("R", new_fields, bases=(_options.ReadOptions,), frozen=True)

from test_plan import plan
quick = plan({"g": {"path": "x", "sheet": 2, "solve_in": {"novel": ["quick"]}}})
print(quick.reading("g"), *quick.table2[-1]["records"])
"""
    paths = os.environ | {"PYTHONPATH": f"{Path(__file__).parent}:{ROOT / 'tests/support'}"}
    output = subprocess.check_output([sys.executable, "-c", code], env=paths, text=True)
    assert output == "{'sheet': 2} far-apart domination auto novel\n"


@pytest.mark.parametrize("rule", DIAGONALS)
def test_the_options_of_reading_are_keys(rule):
    quick = plan({"g": {"path": "x", "bipartite": True, "diagonals": rule, "member": "y"}})
    assert quick.reading("g") == {"bipartite": True, "diagonals": rule}


@pytest.mark.parametrize(
    "changes",
    [
        {"mirror": ["http://me:SECRET@127.0.0.1/"]},
        {"graphs": {"g": ["http://127.0.0.1/g?token=SECRET"]}},
        {"graphs": {"g": {"url": "me:SECRET@127.0.0.1/g"}}},
        {"graphs": {"g": {"sources": ["http://me:SECRET@127.0.0.1/g"]}}},
        {"graphs": {"http://me:SECRET@127.0.0.1/g": None}},
    ],
)
def test_a_bad_config_shows_no_secret(changes):
    with pytest.raises(InputError) as caught:
        plan(**changes)
    assert "SECRET" not in str(caught.value)


def test_new_readers_read_again_all_that_table_1_does_not_check():
    graphs = {"mine": "x", "grid": {"grid": 3}, "paper": "y"}
    config = {"suite": "quick", "graphs": graphs, "suites": {"quick": {}}}
    quick = Plan(
        checked_config(config, ROOT / "workflow/schemas/config.schema.yaml"), {"paper": {}}
    )
    assert [name for name in graphs if quick.readers_revision(name)] == ["mine"]
    assert [name for name in graphs if quick.largest_block(name)] == ["paper"]


def test_a_job_asks_for_its_time_limit_but_at_most_a_day():
    assert plan(suite="quick").job_minutes("froz", "cells") == 15
    full = plan(suite="full")
    assert full.job_minutes("froz", "cells") == full.job_minutes("t.FLA", "cells") == 1440
    assert full.job_megabytes("froz", "cells") < full.job_megabytes("froz", "far-apart") == 192_000


def test_a_graph_is_a_name_and_a_path_or_url():
    url = "http://127.0.0.1/b.txt"
    quick = plan(
        {"a": "a.txt", "b": url, "c": {"url": url, "dom_dist": 900, "ratio": 1.01}}, suite="quick"
    )
    assert quick.origin("a") == {"path": "a.txt"}
    assert quick.origin("b") == quick.origin("c") == {"sources": [{"url": url}]}
    assert all(len(row["records"]["domination"]) < 100 for row in quick.table2[-3:])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mirorr": "x"}, "config.yaml: unknown key 'mirorr'"),
        ({"suite": "fast"}, "suite: 'fast' is not one of smoke, quick, overnight, full"),
        ({"only": "froz,frozen"}, "only: suite quick has no graph 'frozen'"),
        ({"graphs": {"g": {"path": "x", "shards": 0}}}, "g: shards: 0 is less than the minimum"),
        ({"graphs": {"g": {"path": "x", "repeats": {"qick": 2}}}}, "g: repeats: 'qick' is not"),
        ({"strict": "perhaps"}, "strict: 'perhaps' is not one of"),
        ({"graphs": {"g": {"path": "x", "domdist": 2}}}, "graphs: g: unknown key 'domdist'"),
        ({"graphs": {"g": {"path": "x", "ratio": 1}}}, "graphs: g: ratio: 1 is less than or equal"),
        ({"graphs": {"g": {"ratio": 2}}}, "graphs: g: give exactly one of"),
        ({"graphs": {"g": {"grid": 5, "member": "x"}}}, "graphs: g: member goes with"),
        ({"graphs": {"g": {"path": "x", "suites": ["qiuck"]}}}, "g: suites: 'qiuck' is not one of"),
        ({"graphs": {"g": {"path": str(ROOT), "shards": 2}}}, "g: shards goes with one input"),
        ({"graphs": {"g": {"path": "x", "certificate": ["smoke"]}}}, "certificate: 'smoke' is not"),
        ({"graphs": {7: "x"}}, "put the name in quotes"),
        ({"graphs": {"g": {"path": "x", "format": "xls"}}}, "graphs: g: format must be one of"),
        ({"graphs": {"g": {"path": "x", "diagonals": "all"}}}, "g: diagonals must be one of none"),
        ({"graphs": {"g": {"path": "x", "bipartite": "yes"}}}, "bipartite: 'yes' is not of type"),
        ({"graphs": {"g": {"path": "x", "columns": [1, 2.5]}}}, "g: columns: 1: 2.5 is not"),
        ({"graphs": {"g": {"path": "x", "solve_in": {"best": []}}}}, ", ".join(SOLVERS)),
        ({"graphs": {"../g": "x"}}, "'../g' is not a name"),
        ({"graphs": {"g": {"sources": [{"uri": "x"}]}}}, "g: sources: 0: "),
    ],
)
def test_a_bad_config_names_place_and_cause(changes, message):
    with pytest.raises(InputError) as caught:
        plan(**changes)
    assert message in str(caught.value)
