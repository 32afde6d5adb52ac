rule heatmap:
    input:
        sorted({cell["record"] for cell in PLAN.heatmap}),
    output:
        figure("heatmap", "heatmap", "Parameters"),
    log:
        f"logs/{SUITE}/heatmap.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        cells=as_json(PLAN.heatmap),
    shell:
        "python -m hyperdom._experiments heatmap {params.cells:q} {output:q} 2>&1 | tee {log:q}"


rule level_plot:
    input:
        lambda wildcards: PLAN.level_plots[wildcards.plot]["record"],
    output:
        figure("levels-{plot}", "levels", "Levels of {plot}"),
    log:
        f"logs/{SUITE}/levels-{{plot}}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        run=as_json(lambda wildcards: PLAN.level_plots[wildcards.plot]),
    shell:
        "python -m hyperdom._experiments level_plot {params.run:q} {output:q} 2>&1 | tee {log:q}"


rule live_map:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        figure("live-{graph}", "live", "Live vertices of {graph}"),
    log:
        f"logs/{SUITE}/live-{{graph}}.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=lambda wildcards: PLAN.job_megabytes(wildcards.graph),
        runtime=120,
    params:
        grid=as_json(lambda wildcards: PLAN.origin(wildcards.graph).get("grid")),
        revision=SOLVERS["cells"].revision,
    shell:
        """
        python -m hyperdom._experiments live_map {input.raw:q} {input.block:q} {params.grid:q} \
            {output:q} 2>&1 | tee {log:q}
        """


rule solvers_plot:
    input:
        TABLE2_RECORDS,
        published=PUBLISHED,
    output:
        figure("solvers", "solvers", "Time and memory"),
    log:
        f"logs/{SUITE}/solvers_plot.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        rows=as_json(PLAN.table2),
    shell:
        "python -m hyperdom._experiments solvers_plot {params.rows:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"


rule bounds_plot:
    input:
        TABLE2_RECORDS,
    output:
        figure("bounds", "bounds", "Bounds over time"),
    log:
        f"logs/{SUITE}/bounds_plot.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        rows=as_json(PLAN.table2),
    shell:
        "python -m hyperdom._experiments bounds_plot {params.rows:q} {output:q} 2>&1 | tee {log:q}"
