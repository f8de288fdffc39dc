# Nothing goes into DVC's cache: small outputs are in git, and the rest is recomputed.
# results/times/ and results/notebooks/ differ in every run. They are not declared as outputs, which
# keeps their hashes out of dvc.lock.
# DVC deletes a stage's outputs before it runs. Those in git persist, so a failed stage loses none.
stages:
  # Each list stands for the packages and the code that a kind of stage runs.
  pins:
    cmd: python -m pipeline.pins
    deps: [requirements.txt, blotto_check.py, blotto_core, blotto_lab, pipeline]
    outs:
      - results/pins/numbers.txt: &uncached {cache: false}
      - results/pins/figures.txt: *uncached

  scenarios:
    cmd: python -m pipeline.scenarios example_step example_three_types
    deps: [results/pins/numbers.txt, pipeline/scenarios.py, blotto_lab/io, data]
    params: [games]
    outs: [results/scenarios: *uncached]

  solve:
    foreach: ${games}
    do:
      cmd: python -m pipeline.solve ${key}
      deps: [results/pins/numbers.txt, pipeline/solve.py, "results/scenarios/${key}.json"]
      params: [seed, "games.${key}"]
      outs:
        - results/${key}.json: *uncached
        - tables/history/${key}.csv: &kept {cache: false, persist: true}
      metrics:
        - tables/metrics/${key}.json: *kept

  certify:
    foreach: ${certified}
    do:
      cmd: python -m pipeline.certify ${item}
      deps: [results/pins/numbers.txt, pipeline/certify.py, blotto_check.py,
             blotto_lab/certificates, "results/${item}.json"]
      outs:
        - certificates/${item}.json: *kept

  random_starts:
    cmd: python -m pipeline.random_starts
    deps: [results/pins/numbers.txt, pipeline/random_starts.py, pipeline/solve.py,
           results/scenarios/homogeneous_g2.json]
    params: [seed, random_starts]
    outs: [results/random_starts: *uncached, tables/random_starts.csv: *kept]
    metrics: [tables/metrics/random_starts.json: *kept]

  baselines:
    foreach: ${baselines}
    do:
      cmd: python -m pipeline.baselines ${key}
      deps: [results/pins/numbers.txt, pipeline/baselines.py, blotto_lab/baselines.py,
             blotto_lab/analysis, "${item.of}"]
      params: [seed, "baselines.${key}"]
      outs:
        - tables/baselines/${key}.csv: *kept

  findings:
    cmd: python -m pipeline.findings
    deps: [results/pins/numbers.txt, pipeline/findings.py, pipeline/findings.template,
           pipeline/verdicts.py, results/scenarios, tables/metrics, tables/baselines,
           certificates]
    outs: [docs/findings.md: *kept]

  notebook_02_game_and_reach:
    cmd: python -m pipeline.notebook 02_game_and_reach
    deps: [results/pins/figures.txt, notebooks/02_game_and_reach.ipynb,
           results/scenarios/example_step.json, results/scenarios/example_three_types.json,
           results/scenarios/cyclic_g1.json, results/scenarios/cyclic_g2.json,
           results/scenarios/cyclic_g3.json]
    params: [notebooks.02_game_and_reach]
    outs:
      - figures/fig01_game.png: *kept
      - figures/fig01_game.pdf: *kept
      - figures/fig02_allocations.png: *kept
      - figures/fig02_allocations.pdf: *kept
      - figures/fig05_graphs.png: *kept
      - figures/fig05_graphs.pdf: *kept

  notebook_03_cyclic_dominance:
    cmd: python -m pipeline.notebook 03_cyclic_dominance
    deps: [results/pins/figures.txt, notebooks/03_cyclic_dominance.ipynb]
    params: [notebooks.03_cyclic_dominance]
    outs:
      - figures/fig03_outcome_interface.png: *kept
      - figures/fig03_outcome_interface.pdf: *kept
      - figures/fig04_utility.png: *kept
      - figures/fig04_utility.pdf: *kept

  notebook_05_one_type_baselines:
    cmd: python -m pipeline.notebook 05_one_type_baselines
    deps: [results/pins/figures.txt, notebooks/05_one_type_baselines.ipynb,
           results/scenarios/homogeneous_g2.json, results/scenarios/linear_g2.json,
           results/homogeneous_g2.json, results/linear_g2.json,
           tables/baselines/random_starts.csv, tables/baselines/linear_g2.csv]
    params: [notebooks.05_one_type_baselines]
    outs:
      - figures/fig06_homogeneous_convergence.png: *kept
      - figures/fig06_homogeneous_convergence.pdf: *kept
      - figures/fig07_homogeneous_baselines.png: *kept
      - figures/fig07_homogeneous_baselines.pdf: *kept
      - figures/linear_baselines.png: *kept
      - figures/linear_baselines.pdf: *kept

  notebook_06_cyclic_equilibrium:
    cmd: python -m pipeline.notebook 06_cyclic_equilibrium
    deps: [results/pins/figures.txt, notebooks/06_cyclic_equilibrium.ipynb, results/cyclic_g2.json]
    params: [notebooks.06_cyclic_equilibrium]
    outs:
      - figures/fig08_mixes.png: *kept
      - figures/fig08_mixes.pdf: *kept
      - figures/fig09_cyclic_convergence.png: *kept
      - figures/fig09_cyclic_convergence.pdf: *kept

  notebook_07_threshold:
    cmd: python -m pipeline.notebook 07_threshold
    deps: [results/pins/figures.txt, notebooks/07_threshold.ipynb, results/cyclic_g1_c3_4.json,
           results/cyclic_g1_c1_2.json, results/cyclic_g1.json, results/cyclic_g1_c1_16.json,
           results/times/cyclic_g1_c3_4.json, results/times/cyclic_g1_c1_2.json,
           results/times/cyclic_g1.json, results/times/cyclic_g1_c1_16.json]
    params: [notebooks.07_threshold]
    outs:
      - figures/fig10_threshold.png: *kept
      - figures/fig10_threshold.pdf: *kept

  notebook_08_cyclic_baselines:
    cmd: python -m pipeline.notebook 08_cyclic_baselines
    deps: [results/pins/figures.txt, notebooks/08_cyclic_baselines.ipynb,
           tables/baselines/cyclic_g1.csv, tables/baselines/cyclic_g2.csv,
           tables/baselines/cyclic_g3.csv, tables/baselines/cyclic_g2_ratio_500.csv]
    params: [notebooks.08_cyclic_baselines]
    outs:
      - figures/fig11_cyclic_baselines.png: *kept
      - figures/fig11_cyclic_baselines.pdf: *kept
      - figures/fig12_absolute_dominance.png: *kept
      - figures/fig12_absolute_dominance.pdf: *kept
