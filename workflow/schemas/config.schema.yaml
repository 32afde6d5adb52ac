# hyperdom/_experiments/config.py completes this: a graph has a key for each option of reading in
# hyperdom/_options.py, and `solve_in` one for each solver in hyperdom/_solvers/registry.py.
$schema: https://json-schema.org/draft/2020-12/schema
type: object
additionalProperties: false
required: [suite, graphs, suites]
properties:
  suite:
    description: The key of `suites` to build.
    $ref: "#/$defs/name"
  mirror:
    description: A folder or URL in which each file is looked for first, by name.
    type: [string, "null"]
  offline:
    description: Use only the mirror and data/manual/.
    $ref: "#/$defs/switch"
  strict:
    description: Fail when a graph cannot be had.
    $ref: "#/$defs/switch"
  only:
    description: Build only these graphs' part of the suite; a list, or names with commas.
    type: [string, array, "null"]
    items: { $ref: "#/$defs/name" }
  time_limit:
    description: Seconds that no run exceeds, whatever its suite and graph allow.
    $ref: "#/$defs/time_limit"
  graphs:
    type: object
    propertyNames: { $ref: "#/$defs/name" }
    additionalProperties: { $ref: "#/$defs/graph" }
  suites:
    type: object
    propertyNames: { $ref: "#/$defs/name" }
    additionalProperties: { $ref: "#/$defs/suite" }

$defs:
  graph:
    description: A path or URL, or a mapping with one of path, url, sources and grid.
    type: [string, object]
    minLength: 1
    additionalProperties: false
    properties:
      path: { description: A local file or folder or glob., type: string, minLength: 1 }
      url: { $ref: "#/$defs/url" }
      sha256: { $ref: "#/$defs/sha256" }
      member: { $ref: "#/$defs/member" }
      member_sha256: { $ref: "#/$defs/sha256" }
      sources:
        description: Addresses of the same graph, tried in turn.
        type: array
        minItems: 1
        items: { $ref: "#/$defs/source" }
      other_forms:
        description: Files of the same graph that no address serves, but a mirror may have.
        type: array
        items: { $ref: "#/$defs/form" }
      grid:
        description: Generate the paper's random grid with this many edges a side.
        type: integer
        minimum: 1
        maximum: 5000
      largest_block:
        description: Solve only the biconnected component with the most vertices, as the paper does.
        type: boolean
      dom_dist: { $ref: "#/$defs/dom_dist" }
      ratio: { $ref: "#/$defs/ratio" }
      time_limit: { $ref: "#/$defs/time_limit_by_suite" }
      baseline_time_limit: { $ref: "#/$defs/time_limit_by_suite" }
      baseline_memory_limit:
        description: GB for one more run of far-apart, which shows how little it needs.
        type: number
        exclusiveMinimum: 0
      certificate:
        description: The suites that prove its δ by a certificate.
        $ref: "#/$defs/names"
      repeats: { $ref: "#/$defs/count_by_suite" }
      threads:
        description: For each run, or shard, of a solver that is not the paper's.
        $ref: "#/$defs/count_by_suite"
      shards:
        description: Split the run of auto into this many jobs.
        $ref: "#/$defs/count_by_suite"
      suites:
        description: The suites whose tables list the graph.
        $ref: "#/$defs/names"
      solve_in:
        description: For each solver, those among them that run it for Table 2.
        type: object
        additionalProperties: false

  source:
    type: object
    additionalProperties: false
    required: [url]
    properties:
      url: { $ref: "#/$defs/url" }
      sha256: { $ref: "#/$defs/sha256" }
      member: { $ref: "#/$defs/member" }
      member_sha256: { $ref: "#/$defs/sha256" }

  form:
    type: object
    additionalProperties: false
    required: [file, sha256]
    properties:
      file: { description: a file's name without a folder, type: string, pattern: "^[^./][^/]*$" }
      sha256: { $ref: "#/$defs/sha256" }
      member: { $ref: "#/$defs/member" }

  suite:
    type: object
    additionalProperties: false
    properties:
      time_limit: { $ref: "#/$defs/time_limit" }
      baseline_time_limit: { $ref: "#/$defs/time_limit" }
      repeats:
        description: How often each run of Table 2 and the heatmap is timed.
        $ref: "#/$defs/count"
      keep_checkpoints:
        description: Keep them after a run, so that it goes on once a limit is raised.
        type: boolean
      memory_limit:
        description: GB for one run.
        type: [number, "null"]
        exclusiveMinimum: 0
      heatmap:
        description: One, or a list of them.
        type: [object, array, "null"]
        $ref: "#/$defs/heatmap"
        items: { type: object, $ref: "#/$defs/heatmap" }
      level_plots:
        description: Runs whose quadruples are plotted by level.
        type: array
        items:
          type: object
          additionalProperties: false
          required: [graph, dom_dist, ratio]
          properties:
            graph: { $ref: "#/$defs/name" }
            dom_dist: { $ref: "#/$defs/dom_dist" }
            ratio: { $ref: "#/$defs/ratio" }
      live_map:
        description: A map or generated grid on which to draw the cells solver's live vertices.
        type: [string, "null"]

  heatmap:
    description: Time one graph at every combination of the parameters.
    additionalProperties: false
    required: [graph, dom_dist, ratio]
    properties:
      graph: { $ref: "#/$defs/name" }
      dom_dist: { type: array, minItems: 1, uniqueItems: true, items: { $ref: "#/$defs/dom_dist" } }
      ratio: { type: array, minItems: 1, uniqueItems: true, items: { $ref: "#/$defs/ratio" } }

  name:
    description: a name of up to 100 letters, digits and . _ + -
    type: string
    pattern: "^\\w[\\w.+-]{0,99}$"
  names: { type: array, items: { $ref: "#/$defs/name" } }
  # Snakemake hands `--config strict=true` over as text.
  switch: { enum: [true, false, "true", "false"] }
  url: { description: an http or https address, type: string, pattern: "^https?://." }
  sha256: { description: 64 hexadecimal digits, type: string, pattern: "^[0-9a-fA-F]{64}$" }
  member: { description: The file to take from a tar or zip archive., type: string, minLength: 1 }
  dom_dist: { description: The largest domination distance., type: integer, minimum: 0 }
  ratio: { description: Divides it from level to level., type: number, exclusiveMinimum: 1 }
  time_limit: { description: Seconds for one run., type: [number, "null"], minimum: 0 }
  time_limit_by_suite:
    type: [number, "null", object]
    minimum: 0
    additionalProperties: { $ref: "#/$defs/time_limit" }
  count: { type: integer, minimum: 1, maximum: 10000 }
  count_by_suite:
    type: [integer, object]
    minimum: 1
    maximum: 10000
    additionalProperties: { $ref: "#/$defs/count" }
