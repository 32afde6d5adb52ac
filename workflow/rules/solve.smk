from hyperdom._solvers.registry import SOLVERS


# The prepared file of an unavailable graph is empty; its record is then the reason.
# The checkpoint is no output, since a failed job loses those. Its name changes with graph and solver.
rule solve:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        f"results/{SUITE}/runs/{{graph}}/{{run}}.json",
    log:
        f"logs/{SUITE}/solve/{{graph}}/{{run}}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=lambda wildcards: PLAN.job_megabytes(wildcards.graph, wildcards.run),
        runtime=lambda wildcards: PLAN.job_minutes(wildcards.graph, wildcards.run),
    params:
        options=lambda wildcards: PLAN.solve_options[wildcards.graph, wildcards.run],
        revision=lambda wildcards: SOLVERS[
            PLAN.solve_options[wildcards.graph, wildcards.run][1]
        ].revision,
        folder=lambda wildcards: f"checkpoints/{SUITE}/{wildcards.graph}/{wildcards.run}",
    shell:
        """
        if [ -s {input.block:q} ]; then
            checkpoint={params.folder:q}/{params.revision}-$(cksum <{input.block:q} | tr ' ' -).npz
            python -m hyperdom solve {input.block:q} {params.options:q} --threads {threads} \
                --checkpoint "$checkpoint" --output {output:q} 2>&1 | tee {log:q}
            rm -r {params.folder:q}
        else
            cp {input.raw:q}/fetched.json {output:q}
        fi
        """
