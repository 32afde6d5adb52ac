"""A user's suite: folders, globs and collections, repeats, parts and figures."""

import json
import os
import re

import networkx as nx
import pytest
from workflows import SQUARE, configure, jobs_in, only, snakemake, table

from hyperdom import hyperbolicity_table

pytestmark = pytest.mark.slow


def test_a_folder_a_glob_and_a_collection_have_a_row_for_each_member(project):
    (folder := project / "nets" / "deep").mkdir(parents=True)
    for size in 4, 8, 12:
        nx.write_edgelist(nx.cycle_graph(size), folder / f"{size}.txt", data=False)
    (folder / "bad.csv").write_text("<html>")
    lines = (nx.to_graph6_bytes(nx.cycle_graph(size), header=False) for size in (4, 16))
    (project / "two.g6").write_bytes(b"".join(lines))
    glob = {"path": "nets/**/*.txt", "solve_in": {"domination": ["quick"]}, "repeats": 2}
    configure(project, {"all": "nets/deep", "some": glob, "lines": "two.g6"})
    output = snakemake(project, flags=["publish"])
    assert not jobs_in(output) & {"claims", "fetch", "solve"}
    assert output.count("rule solve_members:") == 1 + 4 + 1
    rows = table(project, "hyperbolicity")
    assert rows.pop("all/bad.csv")["status"] == "unavailable"
    rings = {f"{name}/{size}.txt": size / 4 for name in ("all", "some") for size in (4, 8, 12)}
    assert {name: float(rows[name]["delta"]) for name in rows} == rings | {
        "lines/1": 1,
        "lines/2": 4,
    }
    (direct,) = hyperbolicity_table([folder / "8.txt"], mean=True).to_dict("records")
    for key in "nodes", "diameter", "relative_hyperbolicity", "mean_delta", "relative_mean_delta":
        assert float(rows["all/8.txt"][key]) == direct[key]
    assert table(project, "table1")["some"]["note"].startswith("3 inputs")
    assert table(project, "table2")["some"]["domination_delta"] == "3.0"
    page = (project / "docs/quick/README.md").read_text()
    assert re.findall("(?m)^## (.*)", page)[0] == "δ of each input" and "Verdict" not in page
    assert "Nothing to be done" in snakemake(project)

    (folder / "8.txt").write_text(SQUARE)
    os.utime(folder / "8.txt", (5, 5))
    (folder / "12.txt").rename(folder / "new.txt")
    assert not re.search("output: .*runs/lines", snakemake(project))
    rows = table(project, "hyperbolicity")
    assert [rows[f"some/{name}.txt"]["delta"] for name in ("8", "new")] == ["1.0", "3.0"]


def test_a_stopped_run_is_not_repeated_and_a_part_keeps_the_whole_suites_tables(project):
    grid = {"grid": 12, "repeats": 2, **only("auto")}
    configure(project, {"a": grid, "b": grid | {"time_limit": 0}})
    snakemake(project, flags=["table2", "summary"])
    logs = (path for path in project.glob("logs/quick/solve/*/*") if path.read_text())
    assert {f"{path.parent.name}/{path.stem}" for path in logs} == {"a/auto", "a/auto.2", "b/auto"}
    summary = json.loads((project / "results/quick/summary.json").read_text())
    assert summary["runs"] == {"computed": 2, "stopped": 1}
    assert jobs_in(snakemake(project, "only=a", flags=["table2"])) == {"table2"}
    assert list(table(project, "table2")) == ["a", "b"]
    assert list(table(project, "table2", "quick/only")) == ["a"]


def test_each_heatmap_is_drawn_once_its_graph_is_there(project):
    def drawn():
        snakemake(project)
        return {path.stem for path in project.glob("figures/quick/heatmap*.png")}

    graphs = {"grid": {"grid": 5, "suites": []}, "late": {"path": "late.txt", "suites": []}}
    heatmaps = [{"graph": graph, "dom_dist": [1], "ratio": [2]} for graph in graphs]
    configure(project, graphs, heatmap=heatmaps)
    assert drawn() == {"heatmap", "heatmap-work"}
    (project / "late.txt").write_text(SQUARE)
    assert drawn() == {"heatmap", "heatmap-work", "heatmap-2", "heatmap-2-work"}
