"""Tables, figures and the summary, from records written by hand."""

import csv
import html
import json

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text
from records import DESCRIPTION, PAPER, RECORD, UNAVAILABLE, record, row_of

from hyperdom._errors import InputError
from hyperdom._experiments.__main__ import main
from hyperdom._experiments.compare import judge_description, judge_run
from hyperdom._experiments.overview import hyperbolicity, hyperbolicity_plot
from hyperdom._experiments.plots import (
    bounds_plot,
    counts_heatmap,
    heatmap,
    level_plot,
    solvers_plot,
)
from hyperdom._experiments.summary import check, summary, summary_page
from hyperdom._experiments.table_files import escape_latex, escape_markdown
from hyperdom._experiments.tables import table2
from hyperdom._runtime.figure_files import save_figure
from hyperdom._solvers.registry import SOLVERS

PAPERS = {"g": PAPER}
SCOPE = {"suite": "s", "folder": "s", "table2": [], "heatmap": [], "level_plots": []}
SCOPE["papers"] = {"g": PAPER}


@pytest.fixture
def saved(tmp_path):
    def save(content):
        path = tmp_path / f"run{len(list(tmp_path.iterdir()))}.json"
        path.write_text(json.dumps(content))
        return str(path)

    return save


@pytest.fixture
def run_of(saved):
    """A row of the plan, in which each of the solvers has this record."""

    def row(content, graph="g", ratio=2, solvers=("domination",)):
        records = dict.fromkeys(solvers, saved(content))
        return row_of(graph, records, saved({}), ratio=ratio, paper=PAPERS.get(graph, {}))

    return row


def texts(figure):
    return "\n".join(text.get_text() for text in figure.findobj(Text))


@pytest.mark.parametrize(
    ("changes", "status", "note"),
    [
        ({}, "match", ""),
        ({"edges": 13}, "mismatch", "edges is 13, not 12"),
        ({"mean_eccentricity": 3.13}, "mismatch", "mean ecc. is 3.13, not 3.11"),
        ({"mean_eccentricity": 3.117}, "match", "the paper rounds mean ecc. 3.1170 to 3.11"),
    ],
)
def test_judging_table_1(changes, status, note):
    assert judge_description(DESCRIPTION | changes, PAPER) == (status, note)


@pytest.mark.parametrize(
    ("lower", "upper", "status"),
    [(2.5, 2.5, "match"), (2, 2, "mismatch"), (2, 3, "stopped"), (3, 4, "mismatch")],
)
def test_judging_a_run(lower, upper, status):
    assert judge_run(record(lower, upper), PAPER).status == status


def test_table_2_shows_bounds_as_bounds_and_text_as_text(tmp_path, run_of):
    rows = [run_of(record(2, 3.5)), run_of(UNAVAILABLE), run_of(record(7, 7), "my_graph")]
    outputs = [tmp_path / f"table.{suffix}" for suffix in ("csv", "md", "tex", "html")]
    rows.append(run_of(record(2.5, 2.5), solvers=["cells"]))
    table2(rows, *outputs)
    data, markdown, latex, page = (path.read_text() for path in outputs)
    rows = list(csv.DictReader(data.splitlines()))
    statuses = [row["domination_status"] for row in rows]
    assert statuses == ["stopped", "unavailable", "computed", "not run"]
    assert [row["domination_delta"] for row in rows] == ["", "", "7", ""]
    assert (rows[3]["cells_delta"], rows[3]["cells_status"]) == ("2.5", "match")
    assert (rows[0]["domination_upper"], rows[0]["paper_delta"]) == ("3.5", "2.5")
    assert rows[1]["note"] == UNAVAILABLE["unavailable"]
    for text in ("[2, 3.5]", "> 12.0", "1,927", r"404 \| 100% \$x\$. Put a_b.gz"):
        assert text in markdown
    for text in ("{[}2, 3.5{]}", r"my\_graph", r"100\% \$x\$", r"$\delta$", "{3}{c}{ours}"):
        assert text in latex
    assert "<td>&gt; 12.0</td>" in page
    assert all(text in markdown for text in ("[2, 4]", "> 216,000"))  # the paper's baseline


def test_table_2_has_median_cpu_times_and_says_how_a_run_was_spread(tmp_path, run_of):
    shards = {"count": 4, "parts": [{"threads": 2}] * 4}
    for name, seconds in ("auto", 90), ("auto.2", 70), ("auto.3", 75):
        run = record(2.5, 2.5, 11) | {"algorithm": "auto", "cpu_seconds": seconds, "shards": shards}
        (tmp_path / f"{name}.json").write_text(json.dumps(run))
    records = {"auto": str(tmp_path / "auto.json")}
    rows = [run_of({}) | {"records": records, "repeats": 3}]
    table2(rows, tmp_path / "table.md")
    page = (tmp_path / "table.md").read_text()
    assert " 75.0 |" in page and "medians of 3 runs" in page
    assert "4 shards × 2 threads, and its time is their sum; the longest shard took 11.0 s" in page
    assert solvers_plot(rows)[1]["parallel"].tolist() == ["4 shards × 2 threads"]


def test_figures_mark_stopped_runs(run_of):
    finished, stopped = run_of(record(3, 3)), run_of(record(2, 3.5), ratio=3)
    figures = heatmap([finished])[0], level_plot([finished])[0]
    assert not any("partial" in texts(figure).lower() for figure in figures)
    figure = heatmap([finished, stopped])[0]
    assert all(text in texts(figure) for text in ("> 12.0 s", "δ in [2, 3.5]", "partial"))
    assert figure.axes[0].images[0].get_array().tolist() == [[12.0, None]]
    assert "PARTIAL: δ in [2, 3.5] in 12.0 s, at the time" in texts(level_plot([stopped])[0])


@pytest.mark.parametrize(
    ("plot", "scale", "best"), [(heatmap, (5, 8), 1), (counts_heatmap, (30, 70), 0)]
)
def test_a_heatmap_spans_its_data_and_frames_the_least(run_of, plot, scale, best):
    def run(ratio, seconds, work):
        levels = [{"considered": count, "explored": 1} for count in (10, work - 10)]
        return run_of(record(3, 3) | {"cpu_seconds": seconds, "levels": levels}, ratio=ratio)

    axes = plot([run(2, 8, 30), run(3, 5, 70), run(4, 6, 50)])[0].axes[0]
    assert axes.images[0].get_clim() == scale
    assert [frame.get_center().round().tolist() for frame in axes.patches] == [[best, 0]]


@pytest.mark.parametrize("limits", [(0.3, 0.4), (0.5, 3), (1, 10), (2, 9000), (1e5, 1e13)])
def test_a_logarithmic_axis_has_two_labels_and_fonts_are_true_type(tmp_path, limits):
    axes = Figure().add_subplot(xscale="log", yscale="log", xlim=limits, ylim=limits)
    save_figure(axes.figure, tmp_path / "plot.pdf")
    for axis in axes.xaxis, axes.yaxis:
        least, most = axis.get_view_interval()
        shown = [tick for tick in axis.get_major_ticks() if least <= tick.get_loc() <= most]
        assert len({tick.label1.get_text() for tick in shown} - {""}) >= 2
    content = (tmp_path / "plot.pdf").read_bytes()
    assert b"/Type3" not in content and b"/CIDFontType2" in content


def test_two_ratios_are_drawn_on_one_scale(run_of):
    def run(ratio, radii):
        levels = [{"radius": r, "cells": 1, "considered": 99 * r, "explored": r} for r in radii]
        return run_of(record(3, 3) | {"levels": levels}, ratio=ratio)

    rows = [run(1.01, range(8, -1, -1)), run(1.5, (8, 5, 3, 2, 1, 0))]
    fine, coarse = (level_plot(order)[0].axes[0] for order in (rows, rows[::-1]))
    assert fine.axis() == coarse.axis()
    assert coarse.lines[-1].get_xdata().tolist() == [8, 5, 3, 2, 1, 0]


def test_a_level_plot_shows_the_records_counts(run_of):
    lines = level_plot([run_of(RECORD)])[0].axes[0].lines
    assert {line.get_label(): np.nan_to_num(line.get_ydata()).tolist() for line in lines} == {
        series: [level[series] for level in RECORD["levels"]]
        for series in ("considered", "explored")
    }


@pytest.mark.parametrize(
    ("graph", "bounds", "complaint"),
    [("g", [(2, 2)], "δ = 2, not 2.5"), ("mine", [(2, 2), (3, 4)], "one run has δ ≥ 3")],
)
def test_a_wrong_or_contradicted_delta_fails_the_check(tmp_path, saved, graph, bounds, complaint):
    records = {saved(record(*pair)): graph for pair in bounds}
    summary(SCOPE | {"records": records}, tmp_path / "summary.md")
    assert complaint in (tmp_path / "summary.md").read_text()
    (tmp_path / "summary.md").write_text("All is well.")
    with pytest.raises(InputError, match="some results are wrong"):
        main("check", str(tmp_path / "summary.json"), "summary.md")


def test_a_reason_is_only_text_wherever_it_is_shown(tmp_path, run_of):
    reason = "~~a~~ &amp; <b>{c}</b>\n## Wrong results\n"
    run, page = run_of({"unavailable": reason}, "_g_", solvers=["auto"]), tmp_path / "summary.md"
    records = {run["records"]["auto"]: "_g_"}
    summary(SCOPE | {"records": records}, page)
    check(data := json.loads(page.with_suffix(".json").read_text()), page)
    assert f"- _g_: {reason}" in summary_page(data)
    outputs = [tmp_path / "table.md", tmp_path / "table.html"]
    table2([run], *outputs)
    for markdown in (page.read_text(), outputs[0].read_text()):
        assert r"\~\~a\~\~ \&amp; \<b>{c}\</b> ## Wrong results" in markdown
        assert r"\_g\_" in markdown
    assert html.escape(reason.splitlines()[0]) in outputs[1].read_text()


@pytest.mark.parametrize(
    ("text", "markdown", "latex"),
    [
        ("*a* `b` c_d", r"\*a\* \`b\` c_d", r"*a* \textasciigrave{}b\textasciigrave{} c\_d"),
        ("![a](b)", r"![a]\(b)", "!{[}a{]}(b)"),
        ("a\\|b\r\nc", r"a\\\|b  c", r"a\textbackslash{}$|$b  c"),
        ("http://www.a", r"http\://www\.a", "http://www.a"),
        ("δ ≥ 0", "δ ≥ 0", r"$\delta$ $\geq$ 0"),
        (":x: ^2", r"\:x: \^2", r":x: \textasciicircum{}2"),
        ("a--b '' \"", "a--b '' \"", r"a-{}-b '{}' \texttt{\char34}"),
    ],
)
def test_escaping(text, markdown, latex):
    assert (escape_markdown(text), escape_latex(text)) == (markdown, latex)


def test_further_solvers_get_columns_and_colours_only_where_they_ran(tmp_path, run_of, monkeypatch):
    def shown(*solvers):
        rows = [run_of(record(2.5, 2.5), solvers=solvers)]
        table2(rows, tmp_path / "table.csv")
        (row,) = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
        statuses = {key[:-7]: row[key] for key in row if key.endswith("_status")}
        return list(statuses.items()), solvers_plot(rows)[0], bounds_plot(rows)[0]

    usual = [("far_apart", "not run"), ("domination", "not run"), ("cells", "not run")]
    assert shown("auto")[0] == [*usual, ("auto", "match")]
    monkeypatch.setitem(SOLVERS, "novel", SOLVERS["brute"])
    statuses, bars, bounds = shown("novel", "auto", "brute", "triples")
    assert statuses == usual + [(name, "match") for name in ("auto", "triples", "brute", "novel")]
    assert len({bar.get_facecolor() for bar in bars.axes[0].patches}) == 4
    assert "novel" in texts(bars) and "triples" in texts(bounds)


def test_the_solver_figures_draw_the_records_and_mark_stopped_runs(run_of, saved):
    history = [[1, 0, 9], [5, 2, 4], [12, 2, 3.5]]
    runs = {"far-apart": record(2, 3.5) | {"history": history}, "cells": record(3, 3, 0.5)}
    rows = [run_of({}) | {"records": {name: saved(run) for name, run in runs.items()}}]
    rows.append(run_of(UNAVAILABLE, "gone", solvers=["cells"]))
    figure = solvers_plot(rows)[0]
    bars = [(bar.get_width(), bool(bar.get_hatch())) for bar in figure.axes[0].patches]
    assert bars == [(12, True), (0.5, False)]
    assert "> 12.0" in texts(figure)
    (axes,) = bounds_plot(rows)[0].axes
    assert [line.get_ydata().tolist() for line in axes.lines[:3:2]] == [[0, 2, 2], [9, 4, 3.5]]
    assert axes.get_title() == "g: δ = 3"


def test_a_step_gets_its_files_read_and_its_figure_saved_with_its_numbers(tmp_path, run_of, saved):
    rows = saved([run_of(record(2.5, 2.5))])
    table, page, png, pdf = (tmp_path / f"out.{suffix}" for suffix in ("csv", "md", "png", "pdf"))
    main("table2", rows, str(table), str(page))
    assert "match" in table.read_text() and "1,927" in page.read_text()
    figure = {"step": "solvers_plot", "part": [run_of(record(2.5, 2.5))], "graphs": ["g"]}
    main("draw", saved(figure), str(png), str(pdf), str(table))
    assert png.read_bytes().startswith(b"\x89PNG") and pdf.read_bytes().startswith(b"%PDF")
    (bar,) = csv.DictReader(table.read_text().splitlines())
    assert (bar["solver"], bar["seconds"], bar["paper_seconds"]) == ("domination", "12.0", "1927")


def test_the_table_of_inputs_has_the_tightest_run_and_shows_bounds_as_bounds(tmp_path, saved):
    runs = {"far-apart": record(2, 4), "auto": record(3, 3), "domination": record(1, 9)}
    members = {"$a$": record(2, 3.5), "b": {"unavailable": "b: line 3"}}
    means = {"mean_delta": 0.25, "mean_delta_error": 0.0}
    rows = [
        row_of("one", {solver: saved(run) for solver, run in runs.items()}, saved(means)),
        row_of("many", {"auto": saved(record(2, 3.5) | {"members": members})}, saved({})),
    ]
    hyperbolicity(rows, tmp_path / "table.csv", tmp_path / "table.md")
    one, stopped, bad = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert (one["delta"], one["mean_delta"], one["status"]) == ("3", "0.25", "computed")
    assert (stopped["name"], stopped["delta"], stopped["upper"]) == ("many/$a$", "", "3.5")
    assert (bad["status"], bad["note"]) == ("unavailable", "b: line 3")
    assert "[2, 3.5]" in (tmp_path / "table.md").read_text()
    figure, numbers = hyperbolicity_plot(rows)
    assert "a lower bound" in texts(figure) and numbers["lower"].tolist() == [3, 2]
