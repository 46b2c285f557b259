import pytest

from radarnet.common.scenario.recorded import Recorded
from radarnet.truth_server.trajectories.fixes import load_fixes


@pytest.fixture
def load(tmp_path):
    """Every file is named as a CSV, since only its content may count."""

    def load(content, progress=None, **settings):
        path = tmp_path / f"{len(list(tmp_path.iterdir()))}.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_fixes(Recorded(file=str(path), **settings), progress)

    return load
