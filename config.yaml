# docs/configuration.md explains every key. Override one with `--config suite=smoke`.

suite: quick # smoke, quick, overnight or full
mirror: null # a folder or URL with copies of the files below
offline: false # true: use only the mirror and data/manual/
strict: false # true: a graph that cannot be had is an error

graphs:
  # Add your own here, as a name and a path or URL. Each is solved whole.
  # my-graph: data/manual/my-edges.txt
  # my-networks: data/manual/networks/*.txt # or a folder, or a TUDataset
  # my-points: { path: data/manual/my-vectors.npy, metric: cosine }

  NotreDame:
    sources:
      - url: https://snap.stanford.edu/data/web-NotreDame.txt.gz
        sha256: d4f4916db2b45060d4dde21fca2d6d757f245f4397528f72230eff3bb57e499e
      - url: https://raw.githubusercontent.com/sumanthratna/cpsc524-final-project/3619e8b2644ba41c389ca24e9a8d2995fbbb75c0/datasets/web-NotreDame.txt.gz
        sha256: d4f4916db2b45060d4dde21fca2d6d757f245f4397528f72230eff3bb57e499e
    largest_block: true
    dom_dist: 2
    ratio: 2
    suites: &paper [quick, overnight, full]
    repeats: &longer { overnight: 3, full: 3 }
    baseline_memory_limit: 1

  web-Stanford:
    sources:
      - url: https://snap.stanford.edu/data/web-Stanford.txt.gz
        sha256: 49bfc0e366c3028dbd84e8557b09287cbd61051bde29d160c277688c727cb679
      - url: https://web.archive.org/web/2id_/https://snap.stanford.edu/data/web-Stanford.txt.gz
        sha256: 49bfc0e366c3028dbd84e8557b09287cbd61051bde29d160c277688c727cb679
    largest_block: true
    dom_dist: 8
    ratio: 2
    suites: *paper
    repeats: *longer
    baseline_memory_limit: 2

  web-BerkStan:
    sources:
      - url: https://snap.stanford.edu/data/web-BerkStan.txt.gz
        sha256: 760a1de92b8f5a68616254f1eafce337cc924a095c0af636a0337294a27fbb1b
      - url: https://web.archive.org/web/2id_/https://snap.stanford.edu/data/web-BerkStan.txt.gz
        sha256: 760a1de92b8f5a68616254f1eafce337cc924a095c0af636a0337294a27fbb1b
    largest_block: true
    dom_dist: 4
    ratio: 4
    suites: *paper
    repeats: *longer
    baseline_memory_limit: 2

  t.CAL:
    sources:
      - url: https://www.diag.uniroma1.it/challenge9/data/USA-road-t/USA-road-t.CAL.gr.gz
        sha256: 5233b9eb63563440afdb07f34b6c9355f643321ea3e43439455f2f85dc3c35bc
      - url: https://web.archive.org/web/20110607013855id_/http://www.dis.uniroma1.it/~challenge9/data/USA-road-t/USA-road-t.CAL.gr.gz
        sha256: 5233b9eb63563440afdb07f34b6c9355f643321ea3e43439455f2f85dc3c35bc
      - url: https://raw.githubusercontent.com/ben-strasser/road-graphs-pace16/d65496ca1e6a99e3fb782af04ef706b7f39ce876/CAL.gr.xz
    largest_block: true
    dom_dist: 50
    ratio: 1.5
    suites: *paper
    solve_in: &large { far-apart: [full], domination: [overnight, full], cells: [full], auto: *paper }

  t.FLA:
    sources:
      - url: https://www.diag.uniroma1.it/challenge9/data/USA-road-t/USA-road-t.FLA.gr.gz
        sha256: a316684184e78276c40828cdb2b5c098b315a9eb2f71a8f02e6220973af87658
      - url: https://web.archive.org/web/20110607011413id_/http://www.dis.uniroma1.it/~challenge9/data/USA-road-t/USA-road-t.FLA.gr.gz
        sha256: a316684184e78276c40828cdb2b5c098b315a9eb2f71a8f02e6220973af87658
      - url: https://raw.githubusercontent.com/ben-strasser/road-graphs-pace16/d65496ca1e6a99e3fb782af04ef706b7f39ce876/FLA.gr.xz
        sha256: 9ec88b60ca5cdb4e31c128cb3bb0559ac3b34164f50704621f03b326eeb48bee
    largest_block: true
    dom_dist: 25
    ratio: 1.5
    suites: *paper
    solve_in: &raced { domination: [overnight, full], cells: [full], auto: *paper }
    certificate: [overnight, full]
    time_limit: { overnight: 18000, full: null } # the paper took two weeks
    baseline_time_limit: { overnight: 4800 } # longer than domination takes

  roadNet-PA:
    sources:
      - url: https://snap.stanford.edu/data/roadNet-PA.txt.gz
        sha256: 450b8733635d887466a2b96b26411f6e62caf7006f8a264f59cf9b5d75cdf549
      - url: https://web.archive.org/web/2id_/https://snap.stanford.edu/data/roadNet-PA.txt.gz
        sha256: 450b8733635d887466a2b96b26411f6e62caf7006f8a264f59cf9b5d75cdf549
    largest_block: true
    dom_dist: 20
    ratio: 1.5
    suites: *paper
    solve_in: *large
    time_limit: { overnight: 3600, full: null } # likewise

  buddha:
    sources:
      - url: https://graphics.stanford.edu/pub/3Dscanrep/happy/happy_recon.tar.gz
        sha256: 409cd294efbfd8244e15a382b95a9423f153b7776e736c9b09f19ec9d3c10ed0
        member: happy_vrip.ply
        member_sha256: 2283371216d748a08376a3c88698e283cc8f18d10ced348d6d133051bcf217ab
      - url: https://web.archive.org/web/2id_/http://graphics.stanford.edu/pub/3Dscanrep/happy/happy_recon.tar.gz
        sha256: 409cd294efbfd8244e15a382b95a9423f153b7776e736c9b09f19ec9d3c10ed0
        member: happy_vrip.ply
        member_sha256: 2283371216d748a08376a3c88698e283cc8f18d10ced348d6d133051bcf217ab
    other_forms:
      - file: buddha.txt.xz # an edge list, with the vertices numbered differently
        sha256: 5226e3ceabdbeeb3731da2c364ef465686e5a76e696601b39f66a04a1f9e202a
    largest_block: true
    dom_dist: 8
    ratio: 1.5
    suites: *paper
    solve_in: *raced
    certificate: [overnight, full]
    baseline_time_limit: { overnight: 1500 }

  froz:
    sources:
      - url: https://movingai.com/benchmarks/sc1/sc1-map.zip
        sha256: 81285dee93dbd7594773e7292a4984a89da6531eb45424a90c99aa2f4144e091
        member: TheFrozenSea.map
      - url: https://raw.githubusercontent.com/nathansttt/hog2/70842df4bb970ebba86c2c252c7fe7f7212fe909/maps/sc1/TheFrozenSea.map
        sha256: 7b9f8fd10335df6280cabc17a3529005507ae094e3bb4abf0674e92754ab8d18
    diagonals: paper
    largest_block: true
    dom_dist: 27
    ratio: 1.5
    suites: *paper
    solve_in: *raced
    certificate: *paper

  grid300-10:
    grid: 300
    largest_block: true
    dom_dist: 10
    ratio: 1.5
    suites: &all [smoke, quick, overnight, full]
    solve_in: { cells: *all }
    certificate: *paper
    repeats: { quick: 3, overnight: 3, full: 3 }

  grid500-10:
    grid: 500
    largest_block: true
    dom_dist: 10
    ratio: 2
    suites: *paper
    solve_in: { cells: *paper }
    certificate: *paper
    repeats: 3

  z-alue7065:
    sources:
      - url: https://steinlib.zib.de/download/ALUE.tgz
        member: alue7065.stp
      - url: https://raw.githubusercontent.com/henriquecefet/TrabalhoFinalAPA/7f1ae382873f5edd5602dbf46f1266c66ce8e212/grafos/ALUE/alue7065.stp
        sha256: 4b8ce2b29d02f42e3a0afec3da124b9ec88b0fd3d63fdffb8c3df078fdd33e88
    largest_block: true
    dom_dist: 2
    ratio: 2
    suites: *paper
    solve_in: { cells: *paper }
    certificate: *paper
    repeats: { quick: 2, overnight: 3, full: 3 } # its heatmap is most of quick

  # Not in the paper: the coarsest scan of the buddha, and a small grid.
  happy_vrip_res4:
    sources:
      - url: https://raw.githubusercontent.com/subokita/Three.cpp-Rev-2/e43ae06ece4a7dd5a7e2087de7674f7f889b3c66/examples/assets/ply%20models/happy_vrip_res4.ply
        sha256: d8a420c1ea113c96a8551c4892dc7058833ad64fece1d81ac783865b38940b8e
      - url: https://graphics.stanford.edu/pub/3Dscanrep/happy/happy_recon.tar.gz
        sha256: 409cd294efbfd8244e15a382b95a9423f153b7776e736c9b09f19ec9d3c10ed0
        member: happy_vrip_res4.ply
    largest_block: true
    dom_dist: 4
    ratio: 1.5
    suites: [quick]
    solve_in: { far-apart: [], cells: [quick] }

  grid60-10:
    grid: 60
    largest_block: true
    dom_dist: 4
    ratio: 2
    suites: [smoke]
    solve_in: { cells: [smoke] }
    certificate: [smoke]

suites:
  smoke:
    time_limit: 60
    heatmap: { graph: grid60-10, dom_dist: [2, 3, 4], ratio: [1.5, 2, 3] }
    level_plots:
      - { graph: grid300-10, dom_dist: 10, ratio: 1.5 }
    live_map: grid60-10

  quick:
    time_limit: 300
    baseline_time_limit: 100
    memory_limit: 8 # far-apart fills half of this, and two such runs may share a laptop
    heatmap: &paper_heatmap
      graph: z-alue7065
      dom_dist: [2, 3, 4, 5, 6, 7, 8]
      ratio: [1.1, 1.5, 2, 2.5, 3]
    level_plots:
      - { graph: z-alue7065, dom_dist: 8, ratio: 1.1 }
      - { graph: NotreDame, dom_dist: 2, ratio: 2 }
      - { graph: happy_vrip_res4, dom_dist: 4, ratio: 1.01 }
      - { graph: happy_vrip_res4, dom_dist: 4, ratio: 1.5 }
      - { graph: web-Stanford, dom_dist: 8, ratio: 1.1 }
    live_map: froz

  overnight:
    time_limit: 14400
    baseline_time_limit: 600
    memory_limit: 7 # two runs at once on 16 GB
    keep_checkpoints: true
    heatmap: *paper_heatmap
    level_plots: &paper_levels
      - { graph: buddha, dom_dist: 8, ratio: 1.01 }
      - { graph: buddha, dom_dist: 8, ratio: 1.5 }
      - { graph: web-Stanford, dom_dist: 8, ratio: 1.1 }
      - { graph: froz, dom_dist: 27, ratio: 1.5 }

  full:
    time_limit: 216000
    memory_limit: 192
    heatmap: *paper_heatmap
    level_plots: *paper_levels
    live_map: froz
