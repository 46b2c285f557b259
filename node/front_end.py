"""A radar's front end: looks go in, and a batch of their detections comes out."""

from typing import Protocol

from radarnet.common.protocol.messages import Aim, Batch


class FrontEnd(Protocol):
    """The truth server's core is one, and `RemoteSensor` stands for that in another process."""

    def measure(self, aim: Aim) -> Batch: ...
