# Every setting of the pipeline. The games themselves are the scenarios in data/.
seed: 0

# Options of `solve` for data/NAME.yaml. They stop by gap or by rounds, never by the clock, so that
# every run gives the same numbers.
games:
  homogeneous_g2: {gap: 1.0e-6, method: paper}
  linear_g2: {gap: 1.0e-6}
  cyclic_g2: {gap: 0.03}
  cyclic_g3: {gap: 0.06}
  cyclic_g1_c3_4: {gap: 0.05}
  cyclic_g1_c1_2: {gap: 0.05}
  cyclic_g1: {gap: 0.05}
  cyclic_g1_c1_16: {gap: 0.1}
  cyclic_g2_ratio_500: {gap: 0.3, max_rounds: 70}
  # Other readings of Fig. 9. Scoring the types separately adds types 2 and 3 to homogeneous_g2.
  reading_reversed_edges: {gap: 0.1}
  reading_reversed_dominance: {gap: 0.1}
  reading_transposed_starts: {gap: 0.1}
  reading_no_staying: {gap: 0.001}
  reading_type_2_alone: {gap: 1.0e-6}
  reading_type_3_alone: {gap: 1.0e-6}

# Figs. 6 and 9 get exact certificates, in certificates/.
certified: [homogeneous_g2, cyclic_g2]

# Fig. 7: the homogeneous game from starts drawn uniformly from the simplex.
random_starts: {trials: 10, gap: 1.0e-6}

baselines:
  random_starts: {of: results/random_starts, draws: 1000}
  linear_g2: {of: results/linear_g2.json, draws: 1000}
  cyclic_g1: {of: results/cyclic_g1.json, draws: 30}
  cyclic_g2: {of: results/cyclic_g2.json, draws: 30}
  cyclic_g3: {of: results/cyclic_g3.json, draws: 30}
  cyclic_g2_ratio_500: {of: results/cyclic_g2_ratio_500.json, draws: 30}

# Parameters for notebooks/NAME.ipynb, whose paths start from notebooks/.
notebooks:
  02_game_and_reach:
    figures: ../figures
    red_after: [2, 0, 2, 1, 0]
    blue_after: [1, 1, 0, 2, 1]
    red_alternative: [[2, 1, 0, 1, 1], [2, 1, 0, 2, 0], [2, 0, 1, 2, 0]]
    probabilities: [0.4, 0.6]
  03_cyclic_dominance: {figures: ../figures, ratios: [2, 2, 2], threshold: 0.25, extent: 0.25}
  05_one_type_baselines: {figures: ../figures, results: ../results, tables: ../tables}
  06_cyclic_equilibrium: {figures: ../figures, results: ../results}
  07_threshold:
    figures: ../figures
    results: ../results
    reported_seconds: [233, 1029, 2760, 94173]
  08_cyclic_baselines: {figures: ../figures, tables: ../tables}
