rule heatmap:
    input:
        sorted({cell["record"] for cell in PLAN.heatmap}),
    output:
        multiext(f"figures/{SUITE}/heatmap", ".png", ".pdf"),
    log:
        f"logs/{SUITE}/heatmap.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        cells=as_json(PLAN.heatmap),
    shell:
        "python -m hyperdom._experiments heatmap {params.cells:q} {output:q} 2>&1 | tee {log:q}"


rule level_plot:
    input:
        lambda wildcards: PLAN.level_plots[wildcards.plot]["record"],
    output:
        multiext(f"figures/{SUITE}/levels-{{plot}}", ".png", ".pdf"),
    log:
        f"logs/{SUITE}/levels-{{plot}}.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        run=as_json(lambda wildcards: PLAN.level_plots[wildcards.plot]),
    shell:
        "python -m hyperdom._experiments level_plot {params.run:q} {output:q} 2>&1 | tee {log:q}"
