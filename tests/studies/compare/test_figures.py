from itertools import combinations

import numpy as np
import pytest
from matplotlib.backends.backend_agg import FigureCanvasAgg

from radarnet import compare
from radarnet.studies.compare.swept import swept_keys

BANDWIDTH = "faults.bandwidth.bytes_per_second"
FAULTS = [
    {"kind": "bandwidth", "bytes_per_second": 1000, "max_wait": 1},
    {"kind": "delay", "seconds": 0},
    {"kind": "loss", "rate": 0},
]


def study(sweep, selectors=("team", "random"), **values):
    values = ({} if "faults" in sweep else {"faults": FAULTS}) | values
    return compare("three-radars", selectors, 2, sweep=sweep, scans=4, values=values, workers=1)


def overlapping_texts(figure):
    renderer = FigureCanvasAgg(figure).get_renderer()
    figure.draw(renderer)
    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.texts)]
    for axes in figure.axes:
        texts += [*axes.texts, axes._left_title, axes.xaxis.label, axes.yaxis.label]
        for n, axis in enumerate((axes.xaxis, axes.yaxis)):
            low, high = sorted(axis.get_view_interval())
            texts += [t for t in axis.get_ticklabels() if low <= t.get_position()[n] <= high]
    boxes = [(t.get_text(), t.get_window_extent(renderer)) for t in texts if t.get_text()]
    return [(a, b) for (a, one), (b, other) in combinations(boxes, 2) if one.overlaps(other)]


@pytest.mark.parametrize(
    ("key", "values", "label", "numbers"),
    [
        ("faults.delay.seconds", [0, "250 ms", "2 s"], "Delay (s)", [0, 0.25, 2]),
        ("faults.delay.seconds", ["20 ms", "50 ms"], "Delay (ms)", [20, 50]),
        (BANDWIDTH, [75, 300], "Bandwidth (B/s)", [75, 300]),
        (BANDWIDTH, [300, "9.6 kbps", "64 kbps"], "Bandwidth (kbps)", [2.4, 9.6, 64]),
        ("faults.loss.rate", [0, "20%", 0.5], "Loss rate (%)", [0, 20, 50]),
        ("radars.*.max_range", ["5 km", 12_000], "Max range (km)", [5, 12]),
        ("radars.r1.beams", [1, 2], "R1 beams", [1, 2]),
        ("sensing.snr_db", [-3, 12], "SNR (dB)", [-3, 12]),
        ("targets.*.rcs", ["-10 dBsm", "0 dBsm"], "RCS (dBsm)", [-10, 0]),
        ("targets.*.rcs", ["-10 dBsm", 2], "RCS (m²)", [0.1, 2]),
        ("selector.style", ["2 big", "3 small"], "Selector style", []),
        ("faults.delay.seconds", ["1 s", "1000 ms"], "Delay", []),
        ("sharing", ["direct", "relay"], "Sharing", []),
    ],
)
def test_swept_values_are_numbers_in_one_unit(key, values, label, numbers):
    [swept] = swept_keys([{key: value} for value in values])
    assert (swept.label, swept.numbers) == (label, numbers)


@pytest.mark.parametrize(
    ("key", "values", "x", "scale"),
    [
        ("faults.delay.seconds", ["2 s", 0, "250 ms"], [0, 0.25, 2], "linear"),
        (BANDWIDTH, [25, 300, "10 kB/s"], [25, 300, 10_000], "log"),
        ("process_noise", [0, 1, 10, 100], [0, 1, 10, 100], "symlog"),
        ("process_noise", [1, 10, 20, 30], [1, 10, 20, 30], "linear"),
    ],
)
def test_the_axis_is_true_to_the_numbers(key, values, x, scale):
    axes = study({key: values}, "team").plot().axes[0]
    assert (list(axes.lines[0].get_xdata()), axes.get_xscale()) == (x, scale)


def test_error_bars_at_one_value_stand_apart():
    axes = study({BANDWIDTH: [100, 1000]}).plot().axes[0]
    bars = [container[2][0] for container in axes.containers]
    one, other = (bar.get_transform().transform(bar.get_segments()[0])[0, 0] for bar in bars)
    assert abs(one - other) > 2


@pytest.mark.parametrize(
    ("sweep", "values"),
    [
        ({BANDWIDTH: [25, 75, 150, 300, 1000, 10_000]}, {}),
        ({BANDWIDTH: np.geomspace(10, 1e7, 13), "sharing": ["direct", "repair"]}, {}),
        ({"faults": [[], FAULTS[:1], FAULTS], "links": ["full", "line"]}, {}),
        ({BANDWIDTH: [100_000, 110_000, 125_000]}, {"sensing": {}, "radars.*.max_range": 20_000}),
    ],
    ids=["bandwidth", "many points", "long names", "search"],
)
def test_no_text_is_printed_over_another(sweep, values):
    found = study(sweep, **values)
    for kind in ("means", "cost"):
        assert overlapping_texts(found.plot(kind)) == []
