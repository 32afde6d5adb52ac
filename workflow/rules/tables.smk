rule table1:
    input:
        PLAN.descriptions.values(),
        published=PUBLISHED,
        plan=planned(PLAN.descriptions),
    output:
        table("table1", "Tables", "Table 1", ".csv", ".md", ".tex"),
    log:
        f"logs/{SUITE}/table1.log",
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
        "python -m hyperdom._experiments table1 {input.plan:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"


rule table2:
    input:
        PLAN.descriptions.values(),
        TABLE2_RECORDS,
        published=PUBLISHED,
        plan=planned(PLAN.table2),
    output:
        table("table2", "Tables", "Table 2", ".csv", ".md", ".tex"),
    log:
        f"logs/{SUITE}/table2.log",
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
        "python -m hyperdom._experiments table2 {input.plan:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"


rule claims:
    input:
        PLAN.descriptions.values(),
        list(PLAN.records),
        [run["description"] for run in PLAN.level_plots.values()],
        published=PUBLISHED,
        plan=planned(PLAN.scope),
    output:
        table("claims", "Claims", "The paper's claims", ".csv", ".md"),
    log:
        f"logs/{SUITE}/claims.log",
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
        "python -m hyperdom._experiments claims {input.plan:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"
