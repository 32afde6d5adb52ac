import os
import subprocess
import sys
import time
from pathlib import Path

from snakemake.utils import min_version

from hyperdom._errors import InputError
from hyperdom._experiments.config import checked_config
from hyperdom._experiments.paper import read_published
from hyperdom._experiments.plan import Plan

min_version("9.1.5")  # Earlier ones keep stale results after a graph changes.
STARTED = time.time()


configfile: "config.yaml"


report: "workflow/report/workflow.rst"


SCHEMA = Path(workflow.basedir, "workflow/schemas/config.schema.yaml")
try:
    PLAN = Plan(
        checked_config(config, SCHEMA, map(Path, workflow.configfiles)),
        read_published(Path(workflow.basedir, "data/published.csv")),
    )
except InputError as error:
    sys.exit(str(error))

# Jobs get Snakemake's own Python, also when its environment is not activated.
os.environ.update(PATH=os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()]))

# On SIGTERM, a job's shell waits for its solver. Otherwise the solver would write its record after
# Snakemake has cleared up, and the next run would take that for a result.
shell.prefix("set -euo pipefail; trap 'exit 143' TERM; ")


include: "workflow/rules/common.smk"
include: "workflow/rules/graphs.smk"
include: "workflow/rules/solve.smk"
include: "workflow/rules/collections.smk"
include: "workflow/rules/tables.smk"
include: "workflow/rules/figures.smk"
include: "workflow/rules/check.smk"


hide_secrets()


# A cluster's nodes may have no network, and the others take less time than a job's wait.
localrules:
    fetch,
    ask_again,
    fetched,
    setup,
    summary,
    check,
    publish,


rule all:
    default_target: True
    input:
        whole_suite,
    threads: 1
    resources:
        mem_mb=100,
        runtime=1,


onstart:
    lock_folder()
    lift_local_rate_limit()
    if subprocess.run([sys.executable, "-m", "hyperdom._experiments", "rehearse"]).returncode:
        sys.exit(2)  # the step has said why


onsuccess:
    # After a target that stops short of the check, the summary may be out of date.
    checked = Path(rules.check.output[0])
    if checked.exists() and checked.stat().st_mtime >= STARTED:
        from hyperdom._experiments.summary import summary_page  # only now, for pandas is slow

        print(summary_page(load_json(rules.summary.output.data)), file=sys.stderr)
