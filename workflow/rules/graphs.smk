from hyperdom._experiments.retries import content_stamps

STAMPS = {}
# Jobs on a cluster load this file again, and fetch nothing.
if workflow.is_main_process:
    # Not params: they are logged, and where a file came from is no reason to fetch it again.
    os.environ.update(PLAN.secret_urls, HYPERDOM_ACCESS=plan_file(PLAN.access))
    try:
        # Now, since Snakemake overlooks a file that appears while it plans the jobs.
        STAMPS = {n: content_stamps(n, PLAN.origin(n), RAW) for n in PLAN.graphs}
    except InputError as error:
        sys.exit(f"hyperdom: {error}")


rule fetch:
    input:
        stamps,
    output:
        directory("data/raw/{graph}"),
    log:
        "logs/fetch/{graph}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        origin=as_json(lambda wildcards: PLAN.origin(wildcards.graph)),
        failures=lambda wildcards: attempts(wildcards.graph),
    shell:
        """
        python -m hyperdom._experiments fetch {params.origin:q} "$HYPERDOM_ACCESS" {output:q} \
            {params.failures} 2>&1 | tee {log:q}
        """


checkpoint ask_again:
    output:
        ANSWERS,
    log:
        "logs/ask_again.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=2000,
        runtime=60,
    params:
        origins=lambda wildcards: plan_file(to_ask_for()),
    shell:
        """
        python -m hyperdom._experiments ask_again {params.origins:q} "$HYPERDOM_ACCESS" \
            {output:q} 2>&1 | tee {log:q}
        """


rule prepare:
    input:
        raw=rules.fetch.output[0],
    output:
        "data/prepared/{graph}.npz",
    log:
        "logs/prepare/{graph}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=4000,
        runtime=30,
    params:
        reading=as_json(lambda wildcards: PLAN.reading(wildcards.graph)),
        largest_block=as_json(lambda wildcards: PLAN.largest_block(wildcards.graph)),
        revision=lambda wildcards: PLAN.readers_revision(wildcards.graph),
    shell:
        """
        python -m hyperdom._experiments prepare {input.raw:q} {params.reading:q} \
            {params.largest_block} {output:q} 2>&1 | tee {log:q}
        """


rule describe:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        "results/graphs/{graph}.json",
    log:
        "logs/describe/{graph}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=4000,
        runtime=240,
    params:
        distances=as_json(lambda wildcards: PLAN.distances(wildcards.graph)),
    shell:
        """
        python -m hyperdom._experiments describe {input.raw:q} {input.block:q} \
            {params.distances:q} {output:q} 2>&1 | tee {log:q}
        """
