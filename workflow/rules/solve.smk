# Not a param, since Snakemake would then repeat every run when `keep_checkpoints` changes.
TIDY_UP = ":" if PLAN.keeps_checkpoints else "rm -r {params.folder:q}"


WAS_STOPPED = """grep -qs '^  "stopped": "' /dev/null {input.first:q}"""


# The prepared file of an unavailable graph is empty; its record is then the reason.
# The checkpoint is no output, since a failed job loses those. Its name changes with graph and solver.
rule solve:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
        first=lambda wildcards: first_repeat(wildcards.graph, wildcards.run),
    output:
        f"results/{SUITE}/runs/{{graph}}/{{run}}.json",
    log:
        f"logs/{SUITE}/solve/{{graph}}/{{run}}.log",
    wildcard_constraints:
        run=r"[^/]+(?:/\d+-of-\d+)?",
    conda:
        CONDA
    threads: lambda wildcards: PLAN.job_threads(wildcards.graph, wildcards.run)
    resources:
        mem_mb=lambda wildcards: PLAN.job_megabytes(wildcards.graph, wildcards.run),
        runtime=lambda wildcards: PLAN.job_minutes(wildcards.graph, wildcards.run),
    params:
        options=lambda wildcards: PLAN.flags(wildcards.graph, wildcards.run),
        revision=lambda wildcards: revision_of(wildcards.graph, wildcards.run),
        folder=lambda wildcards: f"checkpoints/{SUITE}/{wildcards.graph}/{wildcards.run}",
    shell:
        """
        if WAS_STOPPED; then
            cp {input.first:q} {output:q}
        elif [ -s {input.block:q} ]; then
            checkpoint={params.folder:q}/{params.revision}-$(cksum <{input.block:q} | tr ' ' -).npz
            python -m hyperdom solve {input.block:q} {params.options:q} --threads {threads} \
                --checkpoint "$checkpoint" --output {output:q} 2>&1 | tee {log:q}
            TIDY_UP
        else
            cp {input.raw:q}/fetched.json {output:q}
        fi
        """.replace("TIDY_UP", TIDY_UP).replace("WAS_STOPPED", WAS_STOPPED)


# A check that fails takes the record with it.
rule certify:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        record=f"results/{SUITE}/certificates/{{graph}}.json",
        proof=touch(f"results/{SUITE}/certificates/{{graph}}.npz"),
    log:
        f"logs/{SUITE}/certify/{{graph}}.log",
    conda:
        CONDA
    threads: lambda wildcards: PLAN.job_threads(wildcards.graph, "auto")
    resources:
        mem_mb=8000,
        runtime=240,
    params:
        options=lambda wildcards: PLAN.flags(wildcards.graph),
    shell:
        """
        if [ -s {input.block:q} ]; then
            set -- {params.options:q} --threads {threads} --certificate {output.proof:q}
            python -m hyperdom solve {input.block:q} --output {output.record:q} "$@" 2>&1 | tee {log:q}
            python -m hyperdom verify {input.block:q} {output.record:q} "$@" 2>&1 | tee -a {log:q}
        else
            cp {input.raw:q}/fetched.json {output.record:q}
        fi
        """


if PLAN.parts:

    ruleorder: merge > solve

    localrules:
        merge,

    rule merge:
        input:
            block=rules.prepare.output[0],
            parts=lambda wildcards: PLAN.parts[wildcards.graph, wildcards.run],
        output:
            f"results/{SUITE}/runs/{{graph}}/{{run}}.json",
        log:
            f"logs/{SUITE}/merge/{{graph}}/{{run}}.log",
        wildcard_constraints:
            graph=any_of({graph: None for graph, _ in PLAN.parts}),
            run=r"auto(?:\.\d+)?",
        conda:
            CONDA
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        shell:
            """
            if [ -s {input.block:q} ]; then
                python -m hyperdom merge {input.parts:q} --output {output:q} 2>&1 | tee {log:q}
            else
                cp {input.parts[0]:q} {output:q}
            fi
            """
