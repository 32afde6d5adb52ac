"""What the workflow asks of servers, and of the command line."""

import gzip
import hashlib
import json
import lzma
import os
from itertools import combinations
from pathlib import Path
from urllib.parse import urlsplit

import networkx as nx
import pytest
import yaml
from loopback import reply, serving
from workflows import SQUARE, configure, jobs_in, only, snakemake, table

from hyperdom._experiments.config import checked_config
from hyperdom._experiments.fetch import fetch
from hyperdom._experiments.figure_plan import files_of
from hyperdom._experiments.graphs import describe, prepare
from hyperdom._experiments.plan import Plan
from hyperdom._experiments.step_files import load_json, write_note

pytestmark = pytest.mark.slow

# A block of another size for each graph that we have no copy of.
BLOCKS = {
    name: nx.convert_node_labels_to_integers(nx.grid_2d_graph(rows, 5), first_label=1)
    for rows, name in enumerate(["web-Stanford", "web-BerkStan", "t.CAL", "roadNet-PA"], 2)
}


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with serving() as server:
        yield server


def plan_of(project):
    config = yaml.safe_load((project / "config.yaml").read_text())
    return Plan(checked_config(config, project / "workflow/schemas/config.schema.yaml"), {})


def stand_in(name, file):
    """The block with a tail and a second component, laid out as its publisher does."""
    last = len(BLOCKS[name])
    edges = [*BLOCKS[name].edges, (1, last + 1), (last + 2, last + 3)]
    nodes, arcs = last + 3, sorted([*edges, *((v, u) for u, v in edges)])
    if file == "CAL.gr.xz":
        lines = [f"p tw {nodes} {len(edges)}", *(f"{u} {v}" for u, v in edges)]
        return lzma.compress("\n".join([*lines, ""]).encode())
    if file == "USA-road-t.CAL.gr.gz":
        arcs += [(1, 2), (2, 1), (3, 3)]  # parallel roads, and a loop
        lines = ["c 9th DIMACS Implementation Challenge: Shortest Paths", "c"]
        lines += [f"p sp {nodes} {len(arcs)}", f"c graph contains {nodes} nodes", "c"]
        lines += [f"a {u} {v} {1000 + 37 * u * v}" for u, v in arcs]
        return gzip.compress("\n".join([*lines, ""]).encode())
    assert file == f"{name}.txt.gz"
    if name == "roadNet-PA":  # from 0, and each road both ways
        arcs = [(u - 1, v - 1) for u, v in arcs]
    else:  # some links are mutual, and a page links to itself
        arcs = sorted([*edges, *((v, u) for u, v in edges[::3]), (1, 1)])
    lines = [f"# Directed graph (each unordered pair of nodes is saved once): {name}.txt "]
    lines += ["# A graph from 2002", f"# Nodes: {nodes} Edges: {len(arcs)}"]
    lines += ["# FromNodeId\tToNodeId", *(f"{u}\t{v}" for u, v in arcs)]
    return gzip.compress("\r\n".join([*lines, ""]).encode())


@pytest.fixture
def served(project, server):
    """The project's own entries for those graphs, with other addresses and checksums."""
    config = yaml.safe_load((project / "config.yaml").read_text())
    config["graphs"] = {name: config["graphs"][name] for name in BLOCKS}
    for name, graph in config["graphs"].items():
        for source in graph["sources"]:
            path = "/{0.netloc}{0.path}".format(urlsplit(source["url"]))
            content = stand_in(name, Path(path).name)
            server.routes[path], source["url"] = [reply(content)], server.url + path
            if "sha256" in source:
                source["sha256"] = hashlib.sha256(content).hexdigest()
    config["suites"] = {suite: {} for suite in config["suites"]}  # figures name other graphs
    (project / "config.yaml").write_text(yaml.safe_dump(config))
    published = project / "data/published.csv"
    published.write_text(published.read_text().splitlines()[0] + "\n")
    return project


def delta_of(graph):
    d = nx.floyd_warshall_numpy(graph)
    quadruples = combinations(range(len(graph)), 4)
    sums = (
        sorted([d[a, b] + d[c, e], d[a, c] + d[b, e], d[a, e] + d[b, c]])
        for a, b, c, e in quadruples
    )
    return max(largest - middle for _, middle, largest in sums) / 2


def test_the_graphs_without_a_copy_go_from_their_servers_to_a_result(served):
    records = {name: f"results/full/runs/{name}/auto.json" for name in BLOCKS}
    targets = records.values()
    snakemake(served, "offline=false", "strict=true", "suite=full", flags=targets)
    for name, block in BLOCKS.items():
        record = load_json(served / records[name])
        assert (record["nodes"], record["edges"]) == (len(block), len(block.edges))
        assert record["delta"] == delta_of(block)


@pytest.mark.parametrize("name", BLOCKS)
def test_each_further_source_gives_the_same_graph(served, server, monkeypatch, name):
    monkeypatch.chdir(served)
    plan, raw = plan_of(served), Path("data/raw", name)
    for source in plan.origin(name)["sources"]:
        fetch(plan.origin(name), plan.access, raw)
        prepare(raw, plan.reading(name), plan.largest_block(name), Path("block.npz"))
        describe(raw, Path("block.npz"), {}, Path("block.json"))
        found = load_json("block.json")
        assert (found["origin"], found["edges"]) == (source["url"], len(BLOCKS[name].edges))
        del server.routes[urlsplit(source["url"]).path]


def test_only_a_job_asks_a_server_and_a_page_reruns_no_other(project, server):
    def run(*flags):
        return jobs_in(snakemake(project, "offline=false", flags=flags))

    server.routes["/g.txt"] = [reply(b"<html>Request %d</html>" % number) for number in range(9)]
    configure(project, {"g": {"url": f"{server.url}/g.txt", **only("auto")}})
    run()
    for flags in (["--list-rules"], ["--dry-run"], ["--dag", "dot"]):
        assert not run(*flags)
    assert server.hits.total() == 1
    assert run() - {"all"} == {"ask_again"}
    assert server.hits.total() == 2
    (project / "docs/quick").mkdir(parents=True)
    (project / "docs/quick/README.md").touch()
    os.utime(project / "docs/quick/README.md", (5, 5))
    assert run("publish") == {"publish"}
    server.routes["/g.txt"] = [reply(SQUARE.encode())]
    assert "solve" in run()
    assert table(project, "table2")["g"]["auto_delta"] == "1.0"


def test_no_command_grows_with_the_suite(project):
    names = [hashlib.sha256(bytes(number)).hexdigest() for number in range(400)]
    # Each file's name is contested, which the fetch job must be told.
    entries = {name: f"http://127.0.0.1/{name}/{'edges' * 48}.txt" for name in names}
    configure(project, entries)
    plan = plan_of(project)
    for path in map(project.joinpath, [*files_of(plan.table2)]):
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps({"unavailable": "HTTP 404"}))
    rules = ["table1", "table2", "hyperbolicity", "setup", "summary", "check"]
    for name in names:
        write_note(project / "data/raw" / name, unavailable="HTTP 404", origin_sha256=None)
    listing = snakemake(project, flags=["check", "-np", "--allowed-rules", *rules])
    commands = [line for line in listing.splitlines() if "hyperdom._experiments" in line]
    assert len(commands) == len(rules) and max(map(len, commands)) < 400
    targets = ["table2", f"data/raw/{names[0]}"]
    snakemake(project, flags=[*targets, "--allowed-rules", "table2", "fetch"])
    assert list(table(project, "table2")) == sorted(names)
