rule table1:
    input:
        PLAN.descriptions.values(),
        published=PUBLISHED,
    output:
        multiext(f"results/{SUITE}/table1", ".csv", ".md", ".tex"),
    log:
        f"logs/{SUITE}/table1.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        rows=as_json(PLAN.descriptions),
    shell:
        "python -m hyperdom._experiments table1 {params.rows:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"


rule table2:
    input:
        [path for row in PLAN.table2 for path in row["records"].values()],
        published=PUBLISHED,
    output:
        multiext(f"results/{SUITE}/table2", ".csv", ".md", ".tex"),
    log:
        f"logs/{SUITE}/table2.log",
    conda:
        "../envs/hyperdom.yaml"
    params:
        rows=as_json(PLAN.table2),
    shell:
        "python -m hyperdom._experiments table2 {params.rows:q} {input.published:q} {output:q} 2>&1 | tee {log:q}"
