import pytest

from radarnet.common import draws, kernel
from radarnet.truth_server.seeding import Reseeded


@pytest.mark.parametrize("mean", [0, 0.01, 0.7, 3, 500])
def test_the_quick_draws_are_numpys(mean):
    kernel.load()
    ours = Reseeded()
    for key in range(2000):
        numpys = draws.generator(key, "clutter")
        assert ours.poisson(mean, key, "clutter") == (count := numpys.poisson(mean))
        assert not count or ours.generator.random() == numpys.random()
