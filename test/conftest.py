import os
import sys
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

# After a plain `colcon build` only the installed package has a kernel, so the source must not
# hide it: neither here, nor in the processes that tests start.
ROOT = Path(__file__).resolve().parents[1]
if not any(ROOT.glob("gossip_coverage_core/kernel/*.so")):
    sys.path[:] = [folder for folder in sys.path if Path(folder).resolve() != ROOT]
    os.chdir(ROOT / "test")


@pytest.fixture(scope="session")
def data_folder():
    """Public maps and graphs, which the repository does not hold."""
    folder = os.environ.get("GOSSIP_COVERAGE_DATA")
    if not folder:
        pytest.skip("GOSSIP_COVERAGE_DATA is not set")
    return Path(folder)
