rule heatmap:
    input:
        sorted({cell["record"] for cell in PLAN.heatmap}),
    output:
        multiext(FIGURES + "/heatmap", ".png", ".pdf"),
    log:
        LOGS + "/heatmap.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        cells=as_json(PLAN.heatmap),
    shell:
        "{STEP} heatmap {params.cells:q} {output:q} 2>&1 | tee {log:q}"


rule level_plot:
    input:
        lambda wildcards: PLAN.level_plots[wildcards.plot]["record"],
    output:
        multiext(FIGURES + "/levels-{plot}", ".png", ".pdf"),
    log:
        LOGS + "/levels-{plot}.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        run=as_json(lambda wildcards: PLAN.level_plots[wildcards.plot]),
    shell:
        "{STEP} level_plot {params.run:q} {output:q} 2>&1 | tee {log:q}"
