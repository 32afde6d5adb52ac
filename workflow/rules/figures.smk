rule heatmap:
    input:
        record_paths(PLAN.heatmap),
        plan=planned(PLAN.heatmap),
    output:
        time=figure("heatmap", "heatmap", "Parameters"),
        work=figure("heatmap-work", "heatmap-work", "Work done"),
    log:
        f"logs/{SUITE}/heatmap.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        graph=listed(cell["graph"] for cell in PLAN.heatmap),
        dom_dist=listed(cell["dom_dist"] for cell in PLAN.heatmap),
        ratio=listed(cell["ratio"] for cell in PLAN.heatmap),
    shell:
        """
        python -m hyperdom._experiments heatmap {input.plan:q} time {output.time:q} 2>&1 | tee {log:q}
        python -m hyperdom._experiments heatmap {input.plan:q} work {output.work:q} 2>&1 | tee -a {log:q}
        """


rule level_plot:
    input:
        lambda wildcards: PLAN.level_plots[wildcards.plot]["records"]["domination"],
        lambda wildcards: PLAN.level_plots[wildcards.plot]["description"],
        plan=planned_by("plot", PLAN.level_plots),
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
        graph=lambda wildcards: PLAN.level_plots[wildcards.plot]["graph"],
        dom_dist=lambda wildcards: PLAN.level_plots[wildcards.plot]["dom_dist"],
        ratio=lambda wildcards: PLAN.level_plots[wildcards.plot]["ratio"],
    shell:
        "python -m hyperdom._experiments level_plot {input.plan:q} {output:q} 2>&1 | tee {log:q}"


rule live_map:
    input:
        raw=rules.fetch.output[0],
        block=rules.prepare.output[0],
        plan=planned_by("graph", {name: graph.get("grid") for name, graph in PLAN.graphs.items()}),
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
        solver="cells",
        revision=SOLVERS["cells"].revision,
    shell:
        """
        python -m hyperdom._experiments live_map {input.raw:q} {input.block:q} {input.plan:q} \
            {output:q} 2>&1 | tee {log:q}
        """


rule solvers_plot:
    input:
        TABLE2_RECORDS,
        published=PUBLISHED,
        plan=planned(PLAN.table2),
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
        suite=SUITE,
        graphs=listed(PLAN.descriptions),
    shell:
        "python -m hyperdom._experiments solvers_plot {input.plan:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"


rule bounds_plot:
    input:
        TABLE2_RECORDS,
        plan=planned(PLAN.table2),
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
        suite=SUITE,
        graphs=listed(PLAN.descriptions),
    shell:
        "python -m hyperdom._experiments bounds_plot {input.plan:q} {output:q} 2>&1 | tee {log:q}"
