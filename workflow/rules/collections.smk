# The members of a folder, glob or collection are read where they are, by one job for each run.


rule solve_members:
    input:
        lambda wildcards: STAMPS.get(wildcards.collection, []),
        first=lambda wildcards: first_repeat(wildcards.collection, wildcards.run),
    output:
        f"results/{SUITE}/runs/{{collection}}/{{run}}.json",
    log:
        f"logs/{SUITE}/solve/{{collection}}/{{run}}.log",
    conda:
        CONDA
    threads: lambda wildcards: PLAN.job_threads(wildcards.collection, wildcards.run)
    resources:
        mem_mb=4000,
        runtime=lambda wildcards: PLAN.job_minutes(wildcards.collection, wildcards.run),
    params:
        path=lambda wildcards: PLAN.graphs[wildcards.collection]["path"],
        options=as_json(lambda wildcards: PLAN.member_options(wildcards.collection, wildcards.run)),
        revision=lambda wildcards: revision_of(wildcards.collection, wildcards.run),
        readers=lambda wildcards: PLAN.readers_revision(wildcards.collection),
    shell:
        """
        if WAS_STOPPED; then
            cp {input.first:q} {output:q}
        else
            python -m hyperdom._experiments solve_members {params.path:q} {params.options:q} \
                {threads} {output:q} 2>&1 | tee {log:q}
        fi
        """.replace("WAS_STOPPED", WAS_STOPPED)


rule describe_members:
    input:
        lambda wildcards: STAMPS.get(wildcards.collection, []),
    output:
        "results/graphs/{collection}.json",
    log:
        "logs/describe/{collection}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=4000,
        runtime=1440,
    params:
        path=lambda wildcards: PLAN.graphs[wildcards.collection]["path"],
        options=as_json(lambda wildcards: PLAN.member_options(wildcards.collection)),
        readers=lambda wildcards: PLAN.readers_revision(wildcards.collection),
    shell:
        """
        python -m hyperdom._experiments describe_members {params.path:q} {params.options:q} \
            {output:q} 2>&1 | tee {log:q}
        """
