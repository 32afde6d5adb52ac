rule summary:
    input:
        PLAN.descriptions.values(),
        list(PLAN.records),
        published=PUBLISHED,
        plan=planned(PLAN.scope),
    output:
        page=f"results/{SUITE}/summary.md",
        data=f"results/{SUITE}/summary.json",
    log:
        f"logs/{SUITE}/summary.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m hyperdom._experiments summary {input.plan:q} {input.published:q} {output.page:q} 2>&1 | tee {log:q}"


# A failed job loses its outputs. So this one comes last, and the tables stay to show the mismatch.
rule check:
    input:
        rules.table1.output,
        rules.table2.output,
        rules.claims.output,
        rules.solvers_plot.output,
        rules.bounds_plot.output,
        rules.heatmap.output if PLAN.heatmap else [],
        expand(rules.level_plot.output, plot=PLAN.level_plots),
        expand(rules.live_map.output, graph=PLAN.live_map or []),
        rules.summary.output.data,
        summary=rules.summary.output.page,
    output:
        touch(f"results/{SUITE}/checked"),
    log:
        f"logs/{SUITE}/check.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m hyperdom._experiments check {input.summary:q} 2>&1 | tee {log:q}"


rule publish:
    input:
        rules.check.output,
        list(PLAN.pages["tables"]),
        list(PLAN.pages["figures"]),
        plan=planned(PLAN.pages),
    output:
        f"docs/{SUITE}/README.md",
    log:
        f"logs/{SUITE}/publish.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m hyperdom._experiments publish {input.plan:q} {output:q} 2>&1 | tee {log:q}"
