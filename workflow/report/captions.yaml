# By step. Each is plain text, for Snakemake's report and for the page of results.

claims: >-
  The verdict on each of the paper's claims, and the evidence for it.
table1: >-
  Size, eccentricities and degrees of each graph's largest biconnected component, above any figures
  of the paper.
table2: >-
  δ, time and memory of the paper's two solvers as we implemented them, and of our own.
hyperbolicity: >-
  Each input's size, δ, diameter, mean δ and witness.
setup: >-
  The date, commit, versions, machine and limits of these results.

solvers_plot: >-
  Median CPU time and peak memory of the runs of Table 2. A hatched bar is a run that a limit
  stopped. The memory of far-apart is mostly a cache, which a lean run keeps small. A diamond is a
  figure of the paper, from other machines and other code: an open one was stopped there, and one
  beside auto is the paper's domination.
hyperbolicity_plot: >-
  Each input's δ, and on the right its δ and mean δ relative to its diameter: 0 for a tree, and at
  most 1 in a metric. With over 100 inputs, the members of a collection share a line.
bounds_plot: >-
  Each solver's lower and upper bound on δ. A dot marks where they meet, and crosses where a limit
  stopped the run. Of repeated runs, this is the middle one.
heatmap: >-
  Median CPU time of the paper's algorithm on one thread, by largest domination distance and ratio.
  Under each time are the radii of the levels; equal radii are the same run. A hatched cell was
  stopped by a limit, with those bounds on δ.
counts_heatmap: >-
  The quadruples that the same runs considered and explored, over all levels. No machine changes
  these counts. Which parameters are fastest depends on what the two kinds of work cost.
level_plot: >-
  Quadruples considered and explored on each level of the hierarchy. The search runs from left to
  right, and cannot explore below distance 0. The first level includes the first pass. Pale lines
  are runs with another ratio, and dashed ones the counts so far of a stopped run.
live_map: >-
  The rounds of the cells solver on the largest biconnected component. A vertex is live while it may
  be part of a quadruple that beats the lower bound.
