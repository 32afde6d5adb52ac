# Each table's title, its part of the plan, the files that it reads, and its forms besides HTML.
TABLES = {
    "claims": ("The verdict", PLAN.scope, ALL_RESULTS, "csv md"),
    "table1": ("Table 1", PLAN.table2, [row["description"] for row in PLAN.table2], "csv md tex"),
    "table2": ("Table 2", PLAN.table2, files_of(PLAN.table2), "csv md tex"),
    "hyperbolicity": ("δ of each input", PLAN.table2, files_of(PLAN.table2), "csv md tex"),
    "setup": ("Setup", PLAN.scope, list(PLAN.records), "csv md"),
}
if not PLAN.has_papers_graphs:
    del TABLES["claims"]


for table, (title, part, files, forms) in TABLES.items():

    rule:
        name:
            table
        input:
            files,
            plan=planned(part),
        output:
            [f"{RESULTS}/{table}.{form}" for form in forms.split()],
            reported(f"{RESULTS}/{table}.html", "Tables", lambda wildcards, title=title: title),
        log:
            f"{LOGS}/{table}.log",
        conda:
            CONDA
        threads: 1
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            step=table,
            caption=CAPTIONS[table],
        shell:
            "python -m hyperdom._experiments {params.step} {input.plan:q} {output:q} 2>&1 | tee {log:q}"
