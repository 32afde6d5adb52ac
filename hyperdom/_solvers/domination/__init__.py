"""The algorithm of Coudert, Nusser and Viennot, section 4. See docs/domination.md."""

from hyperdom._solvers.domination.radii import checked_parameters, radii_from_text
from hyperdom._solvers.entry import Entry, Parameter

ENTRY = Entry(
    "Domination",
    revision=4,
    blank_report={
        "parameters": {"dom_dist": None, "ratio": None, "radii": []},
        "levels": [],
        "first_pass_considered": 0,
    },
    parameters=(
        Parameter("dom_dist", "K", "the largest domination distance (default: chosen)", int),
        Parameter("ratio", "R", "divides it from level to level (default: 2)", float),
        Parameter("radii", "K,...,0", "every level's distance, instead of both", radii_from_text),
    ),
    checked=checked_parameters,
)
