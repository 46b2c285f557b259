import pytest

from radarnet.common.errors import InputError
from radarnet.common.transport.token import token_from_environment


@pytest.fixture(autouse=True)
def unset(monkeypatch):
    monkeypatch.delenv("RADARNET_TOKEN", raising=False)


def test_the_variable_wins_over_the_file_and_is_not_written_there(tmp_path, monkeypatch):
    (file := tmp_path / "token").touch()
    kept = token_from_environment(file)
    monkeypatch.setenv("RADARNET_TOKEN", "mine")
    assert (token_from_environment(file), file.read_text()) == ("mine", f"{kept}\n")


def test_a_token_that_cannot_be_kept_still_serves(tmp_path, caplog):
    assert len(token_from_environment(tmp_path / "missing/token")) == 32
    assert "will not outlive a restart" in caplog.text


@pytest.mark.parametrize("content", [b"two\nlines", b"\xff", b"x" * 2000], ids=len)
def test_a_file_that_holds_no_token_is_refused_and_left(tmp_path, content):
    (file := tmp_path / "token").write_bytes(content)
    with pytest.raises(InputError, match=str(file)):
        token_from_environment(file)
    assert file.read_bytes() == content
