from hyperdom._solvers import REVISIONS


# The prepared file of an unavailable graph is empty; its record is then the reason.
rule solve:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        f"results/{SUITE}/runs/{{graph}}/{{run}}.json",
    log:
        f"logs/{SUITE}/solve/{{graph}}/{{run}}.log",
    conda:
        "../envs/hyperdom.yaml"
    threads: 1
    params:
        options=lambda wildcards: PLAN.solve_options[wildcards.graph, wildcards.run],
        revision=lambda wildcards: REVISIONS[wildcards.run.partition("-")[0]],
    shell:
        """
        if [ -s {input.block:q} ]; then
            python -m hyperdom solve {input.block:q} {params.options:q} \
                --threads {threads} --output {output:q} 2>&1 | tee {log:q}
        else
            cp {input.raw:q}/fetched.json {output:q}
        fi
        """
