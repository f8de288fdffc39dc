"""The paper's games over several seeds, in turn with an earlier release from git's history."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from typing import Any

from .cases import RELEASE, SEEDED, SEEDS

# It runs in the folder of either version, and uses only names that both have.
_SOLVE = """
import json, sys, time
import blotto_core as blotto
name, gap, limit, seed = json.loads(sys.argv[1])
game = blotto.load_scenario(f"data/cyclic_{name}.yaml")
blotto.solve(game, gap=gap, time_limit=0.5, progress=False)
began = time.perf_counter()
result = blotto.solve(game, gap=gap, time_limit=limit, seed=seed, progress=False)
seconds = time.perf_counter() - began - result.compile_seconds
found = {"status": result.status, "lower": result.lower, "upper": result.upper}
print(json.dumps(found | {"seconds": seconds}))
"""


def beside_the_release(name: str) -> dict[str, list[dict[str, Any]]]:
    case = SEEDED[name]
    runs: dict[str, list[dict[str, Any]]] = {"today": [], "release": []}
    archive = subprocess.run(["git", "archive", RELEASE], capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as earlier, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(earlier, filter="data")
        for seed in SEEDS:
            for version, folder in (("today", "."), ("release", earlier)):
                asked = json.dumps([name, case.gap, case.within, seed])
                printed = subprocess.check_output([sys.executable, "-c", _SOLVE, asked], cwd=folder)
                runs[version].append(json.loads(printed))
                print(f"{name}, {version}, seed {seed}: {runs[version][-1]}", flush=True)
    return runs
