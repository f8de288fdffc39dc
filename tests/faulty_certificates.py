"""Small certificates written from docs/certificates.md, and a fault for each check.

Red has two robots at a, which may go to b. Blue has one at b, which may go to a.
"""

from tampering import edited

PLAN = {"case": 0, "weight": 1, "flow": [[1, 0, 1], [1, 1, 1]]}
LISTED = {
    "format": "blotto certificate 1",
    "claim": None,
    "game": {
        "sites": ["a", "b"],
        "weights": [1, 2],
        "robots": {"linear": [1]},
        "whole": True,
        "contest": {"thresholds": [1, 1]},
        "head_starts": [0, 0],
        "steps": [1],
        "watched": False,
        "objective": "total",
        "red": {
            "starts": [[[2, 0]]],
            "chances": [1],
            "moves": [[0, 0, 0, 1], [0, 0, 1, 1]],
            "limits": [],
        },
        "blue": {
            "starts": [[[0, 1]]],
            "chances": [1],
            "moves": [[0, 1, 0, 1], [0, 1, 1, 1]],
            "limits": [],
        },
    },
    "denominator": 1,
    "unit": "0.001",
    "lower": {"mix": [PLAN], "reasons": ["listing"]},
    "upper": {"mix": [PLAN | {"flow": [[1, 1, 1]]}], "reasons": ["listing"]},
}
HALVES = {"below": {"prices": [0, 0]}, "above": {"prices": [1000, 1000]}}
SPLIT = "upper.reasons.0.tree.split"
TREE = edited(LISTED, {"upper.reasons.0": {"tree": {"split": {"place": 1, "at": 1, **HALVES}}}})
GRID = edited(LISTED, {"upper.reasons.0": {"grid": [1]}})
TABLES = edited(LISTED, {"upper.reasons.0": {"tables": [[0, 1000, 1000], [-2000, 0, 2000]]}})
DIVISIBLE = edited(TREE, {"game.whole": False, "lower.reasons.0": {"tree": {"prices": [0, 0]}}})
CURVE = edited(LISTED, {"game.contest": {"curve": [[-1, -1], [1, 1]]}})
DUELS = "game.robots.ordered.duels"
ORDERED = edited(LISTED, {"game.robots": {"ordered": {"strengths": [1], "duels": [[0, 0, 1]]}}})
LIMITED = edited(LISTED, {"game.red.limits": [[0, 0, 1, 2]]})
MATCH = edited(LISTED, {"game.objective": "match"})
HIDDEN = edited(
    LISTED,
    {
        "game.red.starts": [[[2, 0]], [[1, 0]]],
        "game.red.chances": ["1/2", "1/2"],
        "lower.mix": [PLAN, {"case": 1, "weight": 1, "flow": [[1, 1, 1]]}],
        "upper.reasons": ["listing", "listing"],
    },
)
# Red's start, blue's, red's move to both sites, and blue's two moves.
FORMATIONS = [[[0, 0, 0], [0, 0, 0]], [[0, 1, 0]], [[1, 0, 0], [1, 1, 0]], [[1, 1, 0]], [[1, 0, 0]]]
WATCHED = edited(
    LISTED,
    {
        "game.watched": True,
        "lower": {"formations": FORMATIONS, "policy": [[[1, 0, 1], [[1, 2]]]]},
        "upper": {"formations": FORMATIONS, "policy": [[[1, 1, 0], [[1, 3]]]]},
    },
)
# Each with the interval that it proves.
VALID = {
    "listed": (LISTED, "[1, 2]"),
    "tree": (TREE, "[1, 2]"),
    "grid": (GRID, "[1, 2]"),
    "tables": (TABLES, "[1, 2]"),
    "divisible": (DIVISIBLE, "[0, 2]"),
    "curve": (CURVE, "[1, 2]"),
    "ordered": (ORDERED, "[1, 2]"),
    "limited": (LIMITED, "[1, 1]"),
    "match": (MATCH, "[1, 1]"),
    "hidden": (HIDDEN, "[0.5, 1]"),
    "watched": (WATCHED, "[1, 2]"),
    # Each half of a split has the point itself, where these prices earn most.
    "dear above": (edited(DIVISIBLE, {f"{SPLIT}.above.prices": [0, 5000]}), "[0, 6]"),
    "cheap below": (edited(DIVISIBLE, {f"{SPLIT}.below.prices": [0, -5000]}), "[0, 6]"),
    # Coarse units round away from the value. Against blue's mix, red earns 5/3.
    "coarse": (edited(LISTED, {"unit": "0.7"}), "[0.7, 2.1]"),
    "coarse steps": (edited(WATCHED, {"unit": "0.7"}), "[0.7, 2.1]"),
    "coarse lead": (edited(WATCHED, {"unit": "0.7", "game.objective": "first_lead"}), "[0.7, 1.4]"),
    "coarse policy": (edited(WATCHED, {"unit": 1, "upper.policy.0.1": [[2, 3], [1, 4]]}), "[1, 2]"),
}

# Status 1: the base, its changes, and what the checker must say.
UNPROVED = [
    (LISTED, {"claim": ["1.0000000000000000001", 2]}, "the lower bound is only shown down to 1"),
    (LISTED, {"claim": [1, "1.9999999999999999999"]}, "the upper bound is only shown up to 2"),
    (LISTED, {"lower.mix.0.flow.0.2": 2}, "lower.mix[0].flow loses or invents robots"),
    (LISTED, {"upper.mix.0.flow": []}, "upper.mix[0].flow loses or invents robots"),
    (LISTED, {"game.red.moves.1.3": 2}, "lower.mix[0].flow loses or invents robots"),
    (LIMITED, {"game.red.limits.0.2": 2}, "lower.mix[0].flow breaks a limit"),
    (LIMITED, {"game.red.limits.0": [0, 0, 0, 0]}, "lower.mix[0].flow breaks a limit"),
    (HIDDEN, {"lower.mix.0.weight": 2}, "does not give each start its chance"),
    (
        HIDDEN,
        {"game.red.chances": [1, 0], "game.red.starts.1": [[0, 1]], "lower.mix.1": ...},
        "a side has no plan",
    ),
    (WATCHED, {"lower.policy": []}, "has no answer to"),
    (WATCHED, {"lower.formations.2": [[1, 1, 0]] * 3}, "makes an unlawful move"),
]

# Status 2: the base, a path, and a value there. The checker must name that path.
MISPLACED = [
    (LISTED, "format", "blotto certificate 2"),
    (LISTED, "claim", [1]),
    (LISTED, "unit", "-0.001"),
    (LISTED, "unit", 0),
    (LISTED, "denominator", 2),
    (DIVISIBLE, "denominator", -1),
    (LISTED, "game", LISTED["game"] | {"stay": False}),
    (LISTED, "game.sites", ["a", "a"]),
    (LISTED, "game.sites", []),
    (LISTED, "game.sites", [str(n) for n in range(20_001)]),
    (LISTED, "game.weights", [1]),
    (LISTED, "game.weights", "12"),
    (LISTED, "game.weights", [f"1/{10**60}", f"1/{3**130}"]),
    (LISTED, "game.weights.0", -1),
    (LISTED, "game.weights.0", "1e999"),
    (LISTED, "game.weights.0", "1/0"),
    (LISTED, "game.weights.0", float("nan")),
    (LISTED, "game.weights.0", True),
    (LISTED, "game.head_starts", [0]),
    (LISTED, "game.steps", [1] * 51),
    (LISTED, "game.steps.0", -1),
    (LISTED, "game.whole", "yes"),
    (LISTED, "game.objective", "first_lead"),
    (WATCHED, "game.objective", "match"),
    (LISTED, "game.robots", {"linear": [1], "cyclic": [2, 2, 2]}),
    (LISTED, "game.robots.linear", []),
    (LISTED, "game.robots.linear.0", -1),
    (LISTED, "game.contest.thresholds", [1]),
    (LISTED, "game.contest.thresholds.0", 0),
    (CURVE, "game.contest.curve", [[0, 0]]),
    (CURVE, "game.contest.curve", [[-1, 1], [1, -1]]),
    (CURVE, "game.contest.curve", [[1, -1], [1, 1]]),
    (CURVE, "game.contest.curve.0", [0]),
    (ORDERED, "game.contest", "ratio"),
    (ORDERED, "game.robots.ordered", {"strengths": [1], "duels": [], "rounds": 2}),
    (ORDERED, f"{DUELS}.0", [0, 0]),
    (ORDERED, f"{DUELS}.0.0", -1),
    (ORDERED, f"{DUELS}.0.1", -1),
    (ORDERED, f"{DUELS}.0.2", -1),
    (LISTED, "game.red", LISTED["game"]["red"] | {"hops": 2}),
    (LISTED, "game.red.starts", []),
    (WATCHED, "game.red.starts", [[[2, 0]], [[1, 0]]]),
    (LISTED, "game.red.starts.0", [[2, 0], [1, 0]]),
    (LISTED, "game.red.starts.0.0", [2, 0, 1]),
    (LISTED, "game.red.starts.0.0.1", -1),
    (LISTED, "game.red.starts.0.0.1", "0.5"),
    (LISTED, "game.red.chances", ["0.5"]),
    (LISTED, "game.red.chances", ["0.5", "0.5"]),
    (HIDDEN, "game.red.chances.0", "-0.5"),
    (LISTED, "game.red.moves.0", [0, 0, 0]),
    (LISTED, "game.red.moves.0.0", 1),
    (LISTED, "game.red.moves.0.1", 2),
    (LISTED, "game.red.moves.0.2", -1),
    (LISTED, "game.red.moves.0.3", 0),
    (LIMITED, "game.red.limits.0", [0, 0, 1]),
    (LIMITED, "game.red.limits.0.0", 1),
    (LIMITED, "game.red.limits.0.1", 2),
    (LISTED, "lower", {"mix": [PLAN], "reasons": ["listing"], "bound": 2}),
    (LISTED, "upper", {"mix": [PLAN]}),
    (LISTED, "lower.mix", []),
    (LISTED, "lower.mix.0", PLAN | {"allocation": [2, 2]}),
    (LISTED, "lower.mix.0.case", -1),
    (LISTED, "lower.mix.0.weight", -1),
    (LISTED, "lower.mix.0.flow.0.0", 2),
    (LISTED, "lower.mix.0.flow.0.1", -1),
    (LISTED, "lower.mix.0.flow.0.2", -1),
    (LISTED, "lower.mix.0.flow.0.2", 0.5),
    (HIDDEN, "upper.reasons", ["listing"]),
    (DIVISIBLE, "upper.reasons.0", "listing"),
    (DIVISIBLE, "upper.reasons.0", TABLES["upper"]["reasons"][0]),
    (MATCH, "upper.reasons.0", {"grid": [1]}),
    (TREE, SPLIT, {"place": 1, "at": 1, "below": HALVES["below"]}),
    (TREE, f"{SPLIT}.place", -1),
    (TREE, f"{SPLIT}.at", -1),
    (TREE, f"{SPLIT}.above", None),
    (TREE, f"{SPLIT}.above.prices", [0]),
    (GRID, "upper.reasons.0.grid.0", -1),
    (TABLES, "upper.reasons.0.tables", [[0, 0, 0]]),
    (TABLES, "upper.reasons.0.tables.1", [0, 0]),
    (WATCHED, "lower.formations.0.0.0", 2),
    (WATCHED, "lower.policy.0", [[1, 0, 1]]),
    (WATCHED, "lower.policy.0.0.0", 2),
    (WATCHED, "lower.policy.0.0.1", -4),
    (WATCHED, "lower.policy.0.0.2", -3),
    (WATCHED, "lower.policy.0.1", []),
    (WATCHED, "lower.policy.0.1.0.0", -1),
    (WATCHED, "lower.policy.0.1.0.1", -2),
]

# Status 2, for faults that lie in no one place.
UNFIT = [
    (LISTED, {"comment": ""}, "file must have just the keys"),
    (DIVISIBLE, {"game.contest": "majority"}, "game must have whole robots"),
    (DIVISIBLE, {"game.objective": "match"}, "game must have whole robots"),
    (WATCHED, {"game.whole": False}, "game must have whole robots"),
    (TREE, {"game.robots": ORDERED["game"]["robots"]}, "tree must suit the rule"),
    (LISTED, {"game.head_starts": [f"1/{10**60}", f"1/{3**130}"]}, "a common denominator"),
]


def on_sites(base, count, steps, robots):
    """Red starts on the first of so many sites, which are all joined, and stays there."""
    game = {
        "sites": [str(n) for n in range(count)],
        "weights": [1] * count,
        "head_starts": [0] * count,
        "contest": "majority",
        "steps": [1] * steps,
        "red.starts": [[[robots] + [0] * (count - 1)]],
        "red.moves": [[0, site, to, 1] for site in range(count) for to in range(count)],
        "blue.starts": [[[0] * count]],
    }
    flows = {"lower.mix.0.flow": [[n + 1, 0, robots] for n in range(steps)], "upper.mix.0.flow": []}
    return edited(base, {f"game.{key}": value for key, value in game.items()} | flows)


# Files that ask for far too much, each under what the checker must blame.
HUGE = {
    "its map": lambda: on_sites(LISTED, 450, 50, 1),
    "its robots": lambda: on_sites(LISTED, 2, 1, 10**30),
    "its formations": lambda: on_sites(LISTED, 40, 1, 40),
    "its plans": lambda: on_sites(LISTED, 9, 9, 3),
    "its payoffs": lambda: on_sites(TREE, 2, 1, 10**12),
    "its grid": lambda: on_sites(GRID, 5, 1, 10**5),
    "its tables": lambda: edited(
        on_sites(TABLES, 2, 1, 10**5), {"upper.reasons.0.tables": [[0] * (10**5 + 1)] * 2}
    ),
    "it is too large": lambda: on_sites(GRID, 2, 1, 10**30),
}
# How often the checker charges for each kind of work.
_BOTH = {"map": 2, "routes": 2, "mixes": 2}
_BLUE = _BOTH | {"robots": 1, "formations": 1, "plans": 1}  # which is listed
CHARGES = [
    (TREE, _BLUE | {"payoffs": 8, "tree": 3}),
    (GRID, _BLUE | {"payoffs": 7, "grid": 1}),
    (TABLES, _BLUE | {"payoffs": 7, "prices": 2, "tables": 1}),
    (
        WATCHED,
        _BOTH
        | {
            "mixes": 0,
            "robots": 4,
            "formations": 2,
            "policies": 2,
            "replies": 2,
            "positions": 5,
            "encounters": 10,
        },
    ),
]
