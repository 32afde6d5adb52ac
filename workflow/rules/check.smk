rule summary:
    input:
        ALL_RESULTS,
        plan=planned(PLAN.scope),
    output:
        page=f"{RESULTS}/summary.md",
        data=f"{RESULTS}/summary.json",
    log:
        f"{LOGS}/summary.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m hyperdom._experiments summary {input.plan:q} {output.page:q} 2>&1 | tee {log:q}"


# A failed job loses its outputs. So this one comes last, and the tables stay to show the mismatch.
rule check:
    input:
        [getattr(rules, table).output for table in TABLES],
        figure_files,
        data=rules.summary.output.data,
        summary=rules.summary.output.page,
    output:
        touch(f"{RESULTS}/checked"),
    log:
        f"{LOGS}/check.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m hyperdom._experiments check {input.data:q} {input.summary:q} 2>&1 | tee {log:q}"


rule publish:
    input:
        rules.check.output,
        plan=planned(PLAN.scope),
        captions=planned(CAPTIONS),
    output:
        f"docs/{SUITE}/README.md",
    log:
        f"{LOGS}/publish.log",
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    shell:
        "python -m hyperdom._experiments publish {input.plan:q} {input.captions:q} {output:q} 2>&1 | tee {log:q}"
