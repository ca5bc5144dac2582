import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data_folder():
    """Public maps and graphs, which the repository does not hold."""
    folder = os.environ.get("GOSSIP_COVERAGE_DATA")
    if not folder:
        pytest.skip("GOSSIP_COVERAGE_DATA is not set")
    return Path(folder)
