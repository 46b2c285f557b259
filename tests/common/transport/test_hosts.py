import pytest

from radarnet.common.errors import InputError
from radarnet.common.transport.hosts import allowed_hosts, is_answered


def test_names_are_kept_as_a_browser_sends_them():
    given = ["Radar.Example.", "bücher.example", "[2001:DB8:0::1]", "my_monitor"]
    sent = {"radar.example", "xn--bcher-kva.example", "2001:db8::1", "my_monitor"}
    assert allowed_hosts(given) == sent


@pytest.mark.parametrize("text", ["", "*", "*.example", "a:8000", "http://a", "a,b", "a b", "a..b"])
def test_what_could_never_match_is_refused(text):
    with pytest.raises(InputError, match="--allow-host: expected one name"):
        allowed_hosts([text])


def test_the_address_that_was_called_is_answered_and_no_other():
    assert is_answered("192.0.2.1:8000", {"radar.example"}, "192.0.2.1")
    assert not is_answered("192.0.2.2:8000", {"radar.example"}, "192.0.2.1")
