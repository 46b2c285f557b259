import pytest
from pydantic import TypeAdapter, ValidationError
from scenes import scene

from radarnet import InputError
from radarnet.common.scenario.values import CrossSection


def bytes_per_second(written):
    [fault] = scene(faults=[{"kind": "bandwidth", "bytes_per_second": written}]).faults
    return fault.bytes_per_second


@pytest.mark.parametrize(
    "written",
    [
        *("9600 bps", "9600 b/s", "9600 bit/s", "9600 bits/s", "9.6 kbps", "9.6kb/s", "9.6 Kbps"),
        *("9.6 kbit/s", "0.0096 Mbit/s", "0.0096 Mbps", "9.6e-6 Gb/s", "9.375 Kibit/s"),
        *("1200", "1200 B/s", "1200 bytes/s", "1.2 kB/s", "1.2 KB/s", "1.2 kBps", "0.0012 MB/s"),
    ],
)
def test_a_small_b_is_a_bit_and_a_capital_a_byte(written):
    assert bytes_per_second(written) == 1200


@pytest.mark.parametrize("unit", ["KBPS", "mbps", "kb", "kB/S", "baud"])
def test_an_unclear_data_rate_is_not_guessed_at(unit):
    with pytest.raises(InputError, match=r"write bits as bit/s.* bytes as B/s") as refusal:
        bytes_per_second(f"9.6 {unit}")
    assert "did you mean" not in str(refusal.value)


@pytest.mark.parametrize(("written", "area"), [("0 dBsm", 1), ("-20 dBsm", 0.01), ("3 m²", 3)])
def test_a_cross_section_may_be_in_decibels(written, area):
    assert TypeAdapter(CrossSection).validate_python(written) == area


@pytest.mark.parametrize(
    ("written", "cause"),
    [("-10 dB", "m\\^2 or dBsm"), ("1e9 dBsm", "less than"), ("-1e9 dBsm", "greater than")],
)
def test_a_cross_section_that_cannot_be_is_refused(written, cause):
    with pytest.raises(ValidationError, match=cause):
        TypeAdapter(CrossSection).validate_python(written)
