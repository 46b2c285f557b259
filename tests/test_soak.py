"""A taste of `make soak`: one seed with `sensing`, and some without."""

import pytest
from soak import random_scenario, soak


@pytest.mark.parametrize("seed", range(1, 6))
def test_a_random_scenario_keeps_every_invariant(seed):
    soak(random_scenario(seed))
