"""The examples and links of the README and the manual."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from pages import examples
from places import ROOT

from hyperdom import hyperbolicity
from hyperdom._formats.source import Source
from hyperdom._runtime.control import Control
from hyperdom._solvers.running import solve_graph

PAGES = sorted({*ROOT.glob("*.md"), *ROOT.glob("[!.]*/README.md"), *ROOT.glob("docs/**/*.md")})


@pytest.mark.parametrize(
    "page",
    [
        "README",
        "docs/python",
        "docs/metrics",
        "docs/tables",
        "docs/reading-delta",
        "docs/tutorials/network",
    ],
)
def test_python_examples_print_what_their_comments_say(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    names = {}
    for code in examples(f"{page}.md", "python"):
        exec(code, names)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*  # (.*)", code)
    assert all((ROOT / page).with_name(picture.name).exists() for picture in tmp_path.glob("*.png"))


@pytest.mark.slow
def test_the_tutorial_on_language_models_runs_on_a_tiny_one(tmp_path, monkeypatch, capsys):
    transformers = pytest.importorskip("transformers")
    monkeypatch.chdir(tmp_path)
    transformers.set_seed(0)
    tokens = {token: number for number, token in enumerate([*map(chr, range(33, 127)), "Ġ"])}
    transformers.GPT2Tokenizer(vocab=tokens, merges=[]).save_pretrained("tiny")
    config = transformers.GPT2Config(vocab_size=96, n_embd=8, n_layer=1, n_head=1)
    transformers.GPT2Model(config).save_pretrained("tiny")
    code, names = "\n".join(examples("docs/tutorials/language-model.md", "python")), {}
    exec(re.sub(r"(?m)^NAME = .*", "NAME = 'tiny'", code), names)
    table = names["model"].get_input_embeddings().weight
    delta = hyperbolicity(table, metric="euclidean", algorithm="brute").delta
    assert f"δ = {delta:.3f}," in capsys.readouterr().out
    assert [len(curve) for curve in names["curves"].values()] == [2, 2, 2]
    assert (tmp_path / "layers.png").exists()


@pytest.mark.slow
def test_the_example_gives_the_manuals_figures(capsys):
    runpy.run_path(str(ROOT / "examples/digits.py"))
    figures = re.findall(r"  (0\.\d+.*)", capsys.readouterr().out)
    page = (ROOT / "docs/metrics.md").read_text()
    assert len(figures) == 8 and all(f"| {figure} |" in page for figure in figures)


def test_the_code_of_the_recipes_works():
    text, names = (ROOT / "CONTRIBUTING.md").read_text(), {"__name__": __name__}
    for code in re.findall(r"^   ```python\n(.*?)^   ```", text, re.M | re.S):
        exec(textwrap.dedent(code), names)
    square = names["read_counted"](Source("g", b"counted 4 4\n1 2\n2 3\n3 4\n4 1\n"))
    answer = solve_graph(square.graph, names[names["ENTRY"].solver_class](), Control())
    assert answer.lower == answer.upper == 2


@pytest.mark.slow
def test_the_readmes_commands_and_added_graph(project):
    """The workflow runs offline, on the added graph alone."""
    (project / "edges.csv").write_text("source,target\na,b\nb,c\nc,d\nd,a\n")
    config = (project / "config.yaml").read_text()
    (entry,) = examples("README.md", "yaml")
    (project / "config.yaml").write_text(config.replace("\ngraphs:\n", f"\n{entry}"))
    record = "results/quick/runs/my-graph/auto.json"

    lines = [line for block in examples("README.md", "sh") for line in block.splitlines()]
    outputs = {}
    for words in (shlex.split(line, comments=True) for line in lines):
        assert words[:2] == ["python3", "run.py"]
        tool = words[2]
        assert shutil.which(tool, path=Path(sys.executable).parent)
        if tool != "pytest":  # which is running
            scope = [record, "--no-hooks", "--config", "offline=true"] * (tool == "snakemake")
            command = [sys.executable, "-m", *words[2:], *scope]
            outputs[tool] = subprocess.check_output(command, cwd=project, text=True)
    assert "δ = 1\n" in outputs["snakemake"] and "δ = 1\n" in outputs["hyperdom"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    link = r'(?:\]\(|src=")(?!https?:)([^)#"]*)#?([^)"]*)'
    for path, anchor in re.findall(link, page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]


def test_each_lemma_is_named_in_the_code_and_has_a_test():
    def found(pattern, files):
        text = re.sub(r"\s*\n[\s#]*", " ", "\n".join(file.read_text() for file in files))
        return {name.upper() for name in re.findall(pattern, text)}

    stated = found(r"Lemma ([GTC]\d+):", ROOT.glob("docs/*.md"))
    assert len(stated) > 30
    assert found(r"lemma ([GTC]\d+)", ROOT.glob("hyperdom/**/*.py")) == stated
    assert found(r"_lemma_([gtc]\d+)_", ROOT.glob("tests/*/test_*.py")) == stated
