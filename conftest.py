"""Settings for tests and notebooks alike."""

import os

from hypothesis import settings

# Progress bars depend on timing, so nbval must not see them. Kernels inherit this.
os.environ["TQDM_DISABLE"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
