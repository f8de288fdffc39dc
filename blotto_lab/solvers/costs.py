"""The coefficients with which the methods count their work.

Work is counted, not timed, so that a seed fixes a result. Its unit is about a second on a fast
core. Each coefficient was fitted to timings of its loop. A *pair* counts times the rule's
`relative_cost`, where the payoff may be any circuit.
"""

# Overestimators: the sites' shares at given amounts
MARGINALS_AMOUNT = 3e-8  # an amount in the opposing mix, to sort it by site
SHARES_CALL = 1e-4
SHARES_POINT = 5e-8  # a vector of our amounts
SHARES_PAIR = 3e-10  # that against one opposing amount, times the rule's relative_cost

# Overestimators: looking ahead on a block
LOOK_AHEAD_BLOCK = 4e-4
LOOK_AHEAD_POINT = 2e-8  # a point of the fine grid, times the rule's relative_cost
LOOK_AHEAD_PAIR = 1e-9  # that against one opposing amount

# Overestimators: affine arithmetic
AFFINE_CALL = 1e-4
AFFINE_POINT = 2e-8  # an entry of a table
AFFINE_TERM = 7e-9  # a row of a register, for a vector of opposing amounts

# Overestimators: kink correction, on a block and on small boxes
KINK_BLOCK = 4e-4
KINK_BLOCK_POINT = 3e-9  # a point of the fine grid
KINK_BLOCK_VECTOR = 1.9e-9  # a vector of points against one opposing amount, without a kink
KINK_BOXES_CALL = 3e-4
KINK_BOX = 3e-6
KINK_BOX_VECTOR = 1.5e-9  # likewise

# Overestimators: chords
CHORDS_CALL = 1e-4
CHORDS_POINT = 3e-8  # a point of a box

# Spatial branch and bound
BRANCH_NODE = 3e-4  # a node that is taken off the heap
BRANCH_TIGHTENING = 2e-8  # dividing it: a tree node, times an arc, times a candidate arc
CONVOLUTION_SITE = 4e-5
CONVOLUTION_VECTOR = 4e-10  # a vector of sums and maxima
CONVOLUTION_ENTRY = 3e-9  # an entry of the result
LAST_SITE_ENTRY = 2e-9  # an entry of its finer table, to add the others' sums
SITE_TABLE = 1e-4  # a table that is put together from blocks
SITE_TABLE_ENTRY = 1e-9
SITE_TABLE_SHIFT = 8  # times that, for each axis along which the table is shifted
EXACT_BLOCK = 1e-4
EXACT_BLOCK_PAIR = 1.5e-9  # a point against one opposing allocation, times the rule's relative_cost

# Dual decomposition: estimates that choose a prover and a grid
FIRST_ANNEALING = 0.02
FIRST_ANNEALING_ARC = 2e-4  # an arc of the network
ANNEALING_PASS = 1e-4  # beside its two sweeps
ANNEALING_CELL = 4e-7  # a cell that needs patches, in a pass
BOX_PAIR = 2.8e-9  # its patch against one opposing amount, times the rule's relative_cost

# Dual decomposition: messages
CHAINS_CALL = 1e-3  # laying out one grid
CHAINS_MOVE = 1e-6
SWEEP_VECTOR = 2.5e-9  # a vector of totals, for one load at one end of a move
SWEEP_LOAD_VECTORS = 2  # vectors that each load costs beside those
SWEEP_ENTRY = 4e-9  # an entry of a message
SWEEP_MOVE = 1e-6
SWEEP_UNTUNED = 0.5  # the share of all that, if the prices stay as they are
MULTIPLIERS_CALL = 2e-4
MULTIPLIERS_AMOUNT = 1e-8  # one type's amount in a total or a load
SAMPLE_PRICE = 1e-8  # a price, for each flow that is drawn
SAMPLE_MOVE = 1e-7  # a move, likewise

# Dual decomposition: patches
FIT_CALL = 1e-4
FIT_PATCH = 2e-7  # a patch that has a say in the tuning
FIT_ENTRY = 4e-8  # an entry of a node's last message
PEAKS_CALL = 2e-5
PEAKS_PATCH = 1e-7  # a patch that is compared with the interpolant
SPLIT_PATCH = 6e-7  # a patch that is copied when some are split

# Particles
PAYOFFS_CALL = 2e-4  # this and the next are Python's share of a turn
PAYOFFS_POINT = 2e-8  # a point of the grid
PAYOFFS_VECTOR = 3e-9  # a vector of points against one changed chance
PAYOFFS_CIRCUIT_VECTOR = 6e-9  # that under any other rule, times its relative_cost
PLAYER_POINT = 4e-9  # a point whose payoff and chance a player with plain prices renews
PARTICLE_TRIAL = 1e-9  # a row of a particle's trial on one arc; there is one a type, and three more
PARTICLE_MOVE = 1e-7  # a trial that is accepted
PARTICLE_MOVE_POINT = 2e-9  # that, for each point of a mean site
PARTICLE_ADMISSION = 1e-9  # a particle at a site, when candidates are let in

# The loop, and scoring allocations
ROUND = 2e-3  # Python's own share of a round
SCORE_PAIR = 6e-10  # one of our amounts against one opposing allocation

# The restricted game. Payoffs count times the game's `entry_cost`.
MATRIX_COPY = 1e-9  # an entry that is carried over to the next round
MATRIX_ROUNDED_PAYOFF = 2e-10  # a new entry, on two threads
MATRIX_EXACT_PAYOFF = 4e-10  # an entry for the linear program, on one
REGRET_ITERATION = 2e-6
REGRET_ENTRY = 1.2e-10  # an entry of the matrix, in an iteration
MATRIX_LP = 1e-3
MATRIX_LP_ENTRY = 1e-8  # an entry, for each strategy that is played,
MATRIX_LP_SUPPORT = 200  # of at most so many

# Local search: a trial move, and in it one opposing amount at a mean site
CURVE_MOVE = 1.2e-7
MEDIAN_MOVE = 1e-7
MEDIAN_MOVE_PAIR = 3e-10
CIRCUIT_MOVE = 4e-8
CIRCUIT_MOVE_PAIR = 6e-10
REROUTING_PLACE = 6e-8  # a place that is scored
REROUTING_PLACE_PAIR = 1.5e-9  # that against one opposing amount, for each form

# Concave envelopes: a node
ENVELOPE_NODE = 3e-6
ENVELOPE_KNOT = 6e-9
ENVELOPE_ARC = 2e-7
ENVELOPE_SOURCES = 40  # beyond so many, augmenting paths grow longer,
ENVELOPE_GROWTH = 1.3  # and an arc's cost rises with this power of the sources

# Lagrangian relaxation
FIRST_RELAXATION = 0.005
FIRST_RELAXATION_FLOW = 2e-5  # a type on an arc
CURVES_AMOUNT = 5e-8  # an amount in the opposing mix, to make the curves
CELLS_CALL = 3e-5
CELLS_AMOUNT = 1e-8  # one good's amount in a cell, to price it
CELLS_SPLIT = 4e-4
TATONNEMENT_CALL = 2e-5  # an iteration
TATONNEMENT_ARC = 3e-8  # in that, a type on an arc
TATONNEMENT_AMOUNT = 6e-10  # and one good's amount at a point
RELAXATION_CELL = 3e-7  # to rank it for a linear program
RELAXATION_LP = 4e-3
RELAXATION_LP_TERM = 4e-6

# Dynamic programming
HOLDING = 2e-7  # a vector of amounts in a site's table
KNAPSACK_CALL = 2e-5
KNAPSACK_SUM = 2e-10  # a total with one more site's amount
KNAPSACK_AMOUNT = 20  # such sums, for beginning on an amount
KNAPSACK_SITE = 3e-5  # tabulating a site
KNAPSACK_ENTRY = 1e-8  # a total after a site
ENUMERATION_CALL = 1e-3
ENUMERATION_SITE = 6e-10  # a site of one allocation
PLANS_PLACE = 1e-4
PLANS_SITE = 4e-9  # a site of one combination of the types' states
PLANS_SUCCESSOR = 4e-10  # a successor of one

# The Lotto game
LOTTO_SITE = 3e-4
LOTTO_TERM = 1e-5  # of its linear program
REFIT_TERM = 5e-5  # of the program that chooses among allocations

# MILPs. Their times vary widely, so these give only the order of magnitude.
MILP_NODES = 500  # in a unit of work
SHORT_MILP = 0.1  # the paper's, against a few allocations
PURE_MILP_SITE = 0.05  # the paper's, against one
INCREMENTAL_ROOT_SITE = 0.02  # the first node of the incremental model
RELAXED_MILP = 0.04
RELAXED_MILP_PAIR = 1e-4  # a pair of its knots
RELAXED_MILP_NODES = 1000  # in a unit of work

# Winning the match
MATCH_TERM = 1e-9  # an entry of a row of terms, times the rule's relative_cost
MATCH_MOVE = 5e-7  # of annealing
MATCH_MOVE_PAIR = 4e-10  # that against one opposing allocation, for each step
MATCH_KNAPSACK = 3e-11  # a vector of amounts, times the robots, times the opposing allocations
MATCH_AMOUNT = 6e-8  # that the tree tries
MATCH_AMOUNT_ARC = 1.5e-9  # that times the network's sites and arcs
MATCH_BOUND = 3e-8  # of a node
MATCH_BOUND_PAIR = 1.3e-10  # that against one opposing allocation

# Whole solves, of which a question takes many
SOLVE = 0.02  # building its game, and setting it up
WATCHED_POSITION = 3e-6  # from 1e-7 to 3e-5, as the moves vary
