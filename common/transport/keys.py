"""One service's CURVE keys: its own pair, and the public keys of those it talks to."""

from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, Field, ValidationError

from radarnet.common.errors import InputError

TRUTH = "truth"
MONITOR = "monitor"

Key = Annotated[str, Field(pattern=r"^[0-9a-zA-Z.\-:+=^!/*?&<>()\[\]{}@%$#]{40}$")]  # Z85


def radar_name(radar: str) -> str:
    """A radar's name among the services. The prefix keeps a radar called `truth` apart."""
    return f"radar:{radar}"


class Keys(BaseModel):
    public: Key
    secret: Key = Field(repr=False)
    peers: dict[str, Key]

    def of(self, peer: str) -> bytes:
        if peer not in self.peers:
            raise InputError(f"the key file has no key for {peer!r}; is it this service's file?")
        return self.peers[peer].encode()


def read_keys(path: Path) -> Keys:
    try:
        with path.open("rb") as file:
            return Keys.model_validate_json(file.read(10_000_000))
    except OSError as error:
        raise InputError(f"{path}: cannot read the keys: {error.strerror}") from None
    except ValidationError:  # its text would show the secret
        raise InputError(f"{path}: not a radarnet key file") from None
