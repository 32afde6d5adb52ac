from hyperdom._experiments.availability import failed_attempts

# A failed fetch raises its count, which is a param, and so the next run tries again.
FAILURES = {name: failed_attempts(Path("data/raw", name)) for name in PLAN.graphs}
# Not a param: where a file came from is no reason to fetch it again.
os.environ.update(HYPERDOM_ACCESS=json.dumps(PLAN.access))


rule fetch:
    input:
        lambda wildcards: PLAN.local_files(wildcards.graph),
    output:
        directory("data/raw/{graph}"),
    log:
        "logs/fetch/{graph}.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        origin=as_json(lambda wildcards: PLAN.origin(wildcards.graph)),
        failures=lambda wildcards: FAILURES[wildcards.graph],
    shell:
        """
        python -m hyperdom._experiments fetch {params.origin:q} "$HYPERDOM_ACCESS" {output:q} \
            2>&1 | tee {log:q}
        """


rule prepare:
    input:
        raw=rules.fetch.output[0],
    output:
        "data/prepared/{graph}.npz",
    log:
        "logs/prepare/{graph}.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        diagonals=lambda wildcards: PLAN.diagonals(wildcards.graph),
    shell:
        "python -m hyperdom._experiments prepare {input.raw:q} {params.diagonals} {output:q} 2>&1 | tee {log:q}"


rule describe:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        "results/graphs/{graph}.json",
    log:
        "logs/describe/{graph}.log",
    conda:
        "../envs/hyperdom.yaml"
    shell:
        "python -m hyperdom._experiments describe {input.raw:q} {input.block:q} {output:q} 2>&1 | tee {log:q}"
