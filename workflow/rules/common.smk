import json
import re

SUITE = PLAN.suite
PUBLISHED = os.path.join(workflow.basedir, "data", "published.csv")


wildcard_constraints:
    graph="|".join(map(re.escape, PLAN.graphs)),
    run="[^/]+",


def as_json(value):
    """A param as a function, so that Snakemake does not take its braces for wildcards."""
    return lambda wildcards: json.dumps(value(wildcards) if callable(value) else value)
