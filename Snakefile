import os
import sys
from pathlib import Path

from snakemake.utils import min_version

from hyperdom._errors import InputError
from hyperdom._experiments.config import checked_config
from hyperdom._experiments.plan import Plan

min_version("9.0")


configfile: "config.yaml"


try:
    PLAN = Plan(
        checked_config(config, Path(workflow.basedir, "workflow/schemas/config.schema.yaml"))
    )
except InputError as error:
    sys.exit(str(error))

# Jobs get Snakemake's own Python, also when its environment is not activated.
os.environ.update(PATH=os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()]))


include: "workflow/rules/common.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/check.smk"


rule all:
    default_target: True
    input:
        rules.check.output,
        # Otherwise a retry that was aborted would never be made up for.
        expand(rules.fetch.output, graph=[name for name in PLAN.used_graphs if FAILURES[name]]),


# numba's cache has no lock, so it is filled before the jobs start.
onstart:
    shell("python -m hyperdom._experiments compile")


onsuccess:
    print(Path(rules.summary.output[0]).read_text(), file=sys.stderr)
