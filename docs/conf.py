"""The manual as a site. Its source is the whole checkout, since pages link to files outside docs/.

python3 run.py sphinx-build -W -c docs . build/site
"""

import shutil
from pathlib import Path

import hyperdom

project, release, copyright = "hyperdom", hyperdom.__version__, "the hyperdom authors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "numpydoc"]
root_doc = "README"
include_patterns = ["*.md", "docs/**", "*/README.md"]
exclude_patterns = [".*", "build", "checkpoints", "logs"]
myst_enable_extensions = ["html_image"]
myst_heading_anchors = 3
default_role = "py:obj"
autodoc_typehints = "none"
numpydoc_show_class_members = False
html_theme, html_title = "furo", f"hyperdom {release}"
html_static_path, html_css_files = ["site.css"], ["site.css"]

# Whichever were published, with the default one first.
PUBLISHED = (f"{page.parent.name}/README" for page in Path(__file__).parent.glob("*/README.md"))
SUITES = sorted(PUBLISHED, key=lambda page: (page != "quick/README", page))

# The sidebar. It is not in a page, so that the pages stay plain Markdown.
SECTIONS = {
    "Learn": "tutorials/reproduce tutorials/network tutorials/language-model reading-delta",
    "Use": "command-line python tables api certificates metrics formats glossary",
    "The workflow": "workflow configuration cluster datasets"
    " ../results/README ../figures/README ../data/README",
    "Results": " ".join([*SUITES, "measurements"]),
    "Solvers and proofs": "solvers lemmas triples real-distances cells domination far-apart",
    "Develop": "../CONTRIBUTING code ../CHANGELOG",
}


def add_sidebar(app, name, source):
    if name == root_doc:
        for caption, pages in SECTIONS.items():
            entries = "\n".join(f"docs/{page}".replace("docs/../", "") for page in pages.split())
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def add_index(app, error):
    if not error and (home := Path(app.outdir, f"{root_doc}.html")).exists():
        shutil.copy(home, home.with_name("index.html"))


def setup(app):
    app.connect("source-read", add_sidebar)
    app.connect("build-finished", add_index)
