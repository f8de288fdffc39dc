# Nothing goes into DVC's cache: small outputs are in git, and the rest is recomputed.
# results/times/ and results/notebooks/ differ in every run. They are not declared as outputs, which
# keeps their hashes out of dvc.lock.
stages:
  pins:
    cmd: python -m pipeline.pins
    deps:
      - requirements.txt
      - pipeline/pins.py
    outs:
      - results/pins/numbers.txt: {cache: false}
      - results/pins/figures.txt: {cache: false}

  scenarios:
    cmd: python -m pipeline.scenarios example_step example_three_types
    deps:
      - data
      - blotto_core/model
      - blotto_core/files
      - results/pins/numbers.txt
      - pipeline/settings.py
      - pipeline/scenarios.py
    params:
      - games
    outs:
      - results/scenarios: {cache: false}

  solve:
    foreach: ${games}
    do:
      cmd: python -m pipeline.solve ${key}
      deps:
        - results/scenarios/${key}.json
        - blotto_core/model
        - blotto_core/solver
        - blotto_core/files
        - blotto_core/responses.py
        - results/pins/numbers.txt
        - pipeline/settings.py
        - pipeline/outputs.py
        - blotto_core/solving.py
        - pipeline/solve.py
      params:
        - seed
        - games.${key}
      outs:
        - results/${key}.json: {cache: false}
        - tables/history/${key}.csv: {cache: false}
      metrics:
        - metrics/${key}.json: {cache: false}

  random_starts:
    cmd: python -m pipeline.random_starts
    deps:
      - results/scenarios/homogeneous_g2.json
      - blotto_core/model
      - blotto_core/solver
      - blotto_core/files
      - blotto_core/responses.py
      - results/pins/numbers.txt
      - pipeline/settings.py
      - pipeline/outputs.py
      - blotto_core/solving.py
      - pipeline/solve.py
      - pipeline/random_starts.py
    params:
      - seed
      - random_starts
    outs:
      - results/random_starts: {cache: false}
      - tables/random_starts.csv: {cache: false}
    metrics:
      - metrics/random_starts.json: {cache: false}

  baselines:
    foreach: ${baselines}
    do:
      cmd: python -m pipeline.baselines ${key}
      deps:
        - ${item.of}
        - blotto_core/model
        - blotto_core/solver
        - blotto_core/files
        - blotto_core/responses.py
        - results/pins/numbers.txt
        - pipeline/settings.py
        - pipeline/outputs.py
        - blotto_core/baselines.py
        - pipeline/baselines.py
      params:
        - seed
        - baselines.${key}
      outs:
        - tables/baselines/${key}.csv: {cache: false}

  notebook_02_game_and_reach:
    cmd: python -m pipeline.notebook 02_game_and_reach
    deps:
      - notebooks/02_game_and_reach.ipynb
      - results/scenarios/example_step.json
      - results/scenarios/example_three_types.json
      - results/scenarios/cyclic_g1.json
      - results/scenarios/cyclic_g2.json
      - results/scenarios/cyclic_g3.json
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.02_game_and_reach
    outs:
      - figures/fig01_game.png: {cache: false}
      - figures/fig01_game.pdf: {cache: false}
      - figures/fig02_allocations.png: {cache: false}
      - figures/fig02_allocations.pdf: {cache: false}
      - figures/fig05_graphs.png: {cache: false}
      - figures/fig05_graphs.pdf: {cache: false}

  notebook_03_cyclic_dominance:
    cmd: python -m pipeline.notebook 03_cyclic_dominance
    deps:
      - notebooks/03_cyclic_dominance.ipynb
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.03_cyclic_dominance
    outs:
      - figures/fig03_outcome_interface.png: {cache: false}
      - figures/fig03_outcome_interface.pdf: {cache: false}
      - figures/fig04_utility.png: {cache: false}
      - figures/fig04_utility.pdf: {cache: false}

  notebook_04_double_oracle:
    cmd: python -m pipeline.notebook 04_double_oracle
    deps:
      - notebooks/04_double_oracle.ipynb
      - results/scenarios/homogeneous_g2.json
      - results/homogeneous_g2.json
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.04_double_oracle
    outs:
      - figures/fig06_homogeneous_convergence.png: {cache: false}
      - figures/fig06_homogeneous_convergence.pdf: {cache: false}

  notebook_05_one_type_baselines:
    cmd: python -m pipeline.notebook 05_one_type_baselines
    deps:
      - notebooks/05_one_type_baselines.ipynb
      - results/scenarios/homogeneous_g2.json
      - results/scenarios/linear_g2.json
      - results/linear_g2.json
      - tables/baselines/random_starts.csv
      - tables/baselines/linear_g2.csv
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.05_one_type_baselines
    outs:
      - figures/fig07_homogeneous_baselines.png: {cache: false}
      - figures/fig07_homogeneous_baselines.pdf: {cache: false}
      - figures/linear_baselines.png: {cache: false}
      - figures/linear_baselines.pdf: {cache: false}

  notebook_06_cyclic_equilibrium:
    cmd: python -m pipeline.notebook 06_cyclic_equilibrium
    deps:
      - notebooks/06_cyclic_equilibrium.ipynb
      - results/cyclic_g2.json
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.06_cyclic_equilibrium
    outs:
      - figures/fig08_mixes.png: {cache: false}
      - figures/fig08_mixes.pdf: {cache: false}
      - figures/fig09_cyclic_convergence.png: {cache: false}
      - figures/fig09_cyclic_convergence.pdf: {cache: false}

  notebook_07_threshold:
    cmd: python -m pipeline.notebook 07_threshold
    deps:
      - notebooks/07_threshold.ipynb
      - results/cyclic_g1_c3_4.json
      - results/cyclic_g1_c1_2.json
      - results/cyclic_g1.json
      - results/cyclic_g1_c1_16.json
      - results/times/cyclic_g1_c3_4.json
      - results/times/cyclic_g1_c1_2.json
      - results/times/cyclic_g1.json
      - results/times/cyclic_g1_c1_16.json
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.07_threshold
    outs:
      - figures/fig10_threshold.png: {cache: false}
      - figures/fig10_threshold.pdf: {cache: false}

  notebook_08_cyclic_baselines:
    cmd: python -m pipeline.notebook 08_cyclic_baselines
    deps:
      - notebooks/08_cyclic_baselines.ipynb
      - tables/baselines/cyclic_g1.csv
      - tables/baselines/cyclic_g2.csv
      - tables/baselines/cyclic_g3.csv
      - tables/baselines/cyclic_g2_ratio_500.csv
      - blotto_core
      - results/pins/figures.txt
      - pipeline/settings.py
      - pipeline/notebook.py
    params:
      - notebooks.08_cyclic_baselines
    outs:
      - figures/fig11_cyclic_baselines.png: {cache: false}
      - figures/fig11_cyclic_baselines.pdf: {cache: false}
      - figures/fig12_absolute_dominance.png: {cache: false}
      - figures/fig12_absolute_dominance.pdf: {cache: false}

  findings:
    cmd: python -m pipeline.findings
    deps:
      - metrics
      - tables/baselines
      - results/scenarios
      - blotto_core/model
      - blotto_core/files
      - results/pins/numbers.txt
      - pipeline/verdicts.py
      - pipeline/findings.py
      - pipeline/findings.template
    outs:
      - docs/findings.md: {cache: false}
