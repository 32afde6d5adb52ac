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


rule live_map:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
    output:
        multiext(f"figures/{SUITE}/live-{{graph}}", ".png", ".pdf"),
    log:
        f"logs/{SUITE}/live-{{graph}}.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        grid=as_json(lambda wildcards: PLAN.origin(wildcards.graph).get("grid")),
        revision=REVISIONS["cells"],
    shell:
        """
        python -m hyperdom._experiments live_map {input.raw:q} {input.block:q} {params.grid:q} \
            {output:q} 2>&1 | tee {log:q}
        """
