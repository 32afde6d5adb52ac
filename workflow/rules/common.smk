import fcntl
import json
import re
from functools import cache

import yaml
from snakemake.logging import logger

from hyperdom._experiments.figure_plan import files_of
from hyperdom._experiments.retries import plan_retry
from hyperdom._experiments.step_files import RAW, is_drawable, load_json, plan_file
from hyperdom._experiments.urls import clean_reason, shown, without_secrets
from hyperdom._solvers.registry import SOLVERS

SUITE = PLAN.suite
RESULTS, FIGURES, LOGS = (f"{kind}/{PLAN.folder}" for kind in ("results", "figures", "logs"))
FETCHED = [name for name in PLAN.used_graphs if name not in PLAN.collections]
ANSWERS = RAW / ".answers.json"
RETRIES = {}
BACK = set()
# Snakemake formats this path, so braces in the name of the project's folder are doubled.
CONDA = re.sub(
    r"[{}]", r"\g<0>\g<0>", os.path.join(workflow.basedir, "workflow/envs/hyperdom.yaml")
)
CAPTIONS = yaml.safe_load(Path(workflow.basedir, "workflow/report/captions.yaml").read_bytes())
ALL_RESULTS = sorted({*files_of(PLAN.table2 + PLAN.level_plots), *PLAN.records})


def any_of(names):
    return "|".join(map(re.escape, names)) or "(?!)"


wildcard_constraints:
    graph=any_of(name for name in PLAN.graphs if name not in PLAN.collections),
    collection=any_of(PLAN.collections),
    run="[^/]+",


def as_json(value):
    """A param as a function, so that Snakemake does not take its braces for wildcards."""
    return lambda wildcards: json.dumps(value(wildcards))


def planned(part):
    """An input with a part of the plan. Another part has another name, which reruns the job."""
    return ancient(plan_file(part))


def planned_by(wildcard, parts):
    # Written now, since Snakemake overlooks a file that appears while it plans the jobs.
    files = {key: planned(part) for key, part in parts.items()}
    return lambda wildcards: files[wildcards[wildcard]]


def reported(path, category, title):
    """The rule has the text as its param `caption`."""
    caption = os.path.join(workflow.basedir, "workflow/report/caption.rst")
    labels = lambda wildcards: {"name": title(wildcards)}
    return report(path, caption=caption, category=category, labels=labels)


def revision_of(graph, run):
    return SOLVERS[PLAN.solve_options[graph, run]["algorithm"]].revision


def first_repeat(graph, run):
    """The record that a later repeat copies if a limit stopped it."""
    first = re.sub(r"\.\d+", "", run)
    return [f"results/{SUITE}/runs/{graph}/{first}.json"] * (first != run)


def figure_files(wildcards):
    if not workflow.dryrun:
        checkpoints.fetched.get()
    drawn = [name for name, figure in PLAN.figures.items() if is_drawable(figure)]
    return expand(rules.figure.output, figure=drawn)


def of_figure(value):
    return lambda wildcards: value(PLAN.figures[wildcards.figure])


def settle_retries(graphs):
    if not workflow.is_main_process:
        return
    try:
        for name in graphs:
            if name not in RETRIES:
                RETRIES[name] = plan_retry(name, PLAN.origin(name), PLAN.access, RAW)
    except InputError as error:
        sys.exit(f"hyperdom: {error}")


def attempts(name):
    return RETRIES[name].attempts + (name in BACK) if name in RETRIES else 0


def stamps(wildcards):
    settle_retries([wildcards.graph])
    return STAMPS.get(wildcards.graph, [])


@cache
def to_ask_for():
    """For input functions: only by then is it known whether jobs will be run."""
    if workflow.executor_plugin is None or workflow.dryrun or workflow.touch:
        return {}
    awaited = {name: PLAN.origin(name) for name in RETRIES if RETRIES[name].awaited}
    if awaited:
        ANSWERS.unlink(missing_ok=True)
    return awaited


def whole_suite(wildcards):
    """No other job is planned until the servers have answered.

    The target must have no output, or Snakemake would take it for done once that exists.
    """
    settle_retries(FETCHED)
    if to_ask_for():
        checkpoints.ask_again.get()
        BACK.update(load_json(ANSWERS)["back"])
    # Otherwise a retry that was aborted would never be made up for.
    return [*rules.check.output, *expand(rules.fetch.output, graph=list(filter(attempts, RETRIES)))]


def hide_secrets():
    """Snakemake logs its own command line, and hands `--config` on to the jobs of a cluster."""
    logger.addFilter(clean_reason)
    sys.argv[:] = map(shown, sys.argv)
    settings = workflow.config_settings
    given = settings.overwrite_config
    settings.config_args = [without_secrets(text, given) for text in settings.config_args or []]


def lift_local_rate_limit():
    """Under it, each finished job leaves a timer that reviews all waiting jobs every second."""
    if workflow.local_exec:
        workflow.scheduler.job_rate_limiter = None


def lock_folder():
    """Keep a second run out until this process ends, however it ends."""
    descriptor = os.open(".snakemake/hyperdom.lock", os.O_CREAT | os.O_WRONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        sys.exit("hyperdom: the workflow is already running in this folder")
    except OSError:
        print("hyperdom: this file system has no locks; start no second run", file=sys.stderr)
