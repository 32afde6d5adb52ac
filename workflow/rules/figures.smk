# Only once the graphs are fetched is it known which figures have anything to show.
checkpoint fetched:
    input:
        expand(rules.fetch.output, graph=FETCHED),
    output:
        touch(f"{RESULTS}/.fetched"),


rule figure:
    input:
        of_figure(lambda figure: figure["inputs"]),
        plan=planned_by("figure", PLAN.figures),
    output:
        reported(f"{FIGURES}/{{figure}}.png", "Figures", of_figure(lambda figure: figure["title"])),
        f"{FIGURES}/{{figure}}.pdf",
        f"{FIGURES}/{{figure}}.csv",
    log:
        f"{LOGS}/{{figure}}-figure.log",
    wildcard_constraints:
        figure=any_of(PLAN.figures),
    conda:
        CONDA
    threads: 1
    resources:
        mem_mb=of_figure(
            lambda figure: max(map(PLAN.job_megabytes, figure["graphs"]), default=1000)
        ),
        runtime=120,
    params:
        caption=of_figure(lambda figure: CAPTIONS[figure["step"]]),
        revision=SOLVERS["cells"].revision,  # for the live vertices
    shell:
        "python -m hyperdom._experiments draw {input.plan:q} {output:q} 2>&1 | tee {log:q}"
