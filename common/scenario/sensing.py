"""The `sensing` block: radars that must find their targets, among clutter."""

import math
from typing import Annotated

from pydantic import Field

from radarnet.common.scenario.values import (
    BeamWidth,
    Chance,
    CrossSection,
    Decibels,
    Distance,
    Probability,
    Rate,
    Section,
    SectorWidth,
    Speed,
)

LEAST_SLICES = 24


class Sensing(Section):
    beam_width: BeamWidth = math.radians(2)
    """Between the half-power points."""
    search_sector: SectorWidth = math.radians(15)
    """The width of a search look, and the narrowest that `team` uses. At least the beam's."""
    snr_db: Decibels = 22
    """Of a 1 m² target at the radar's `max_range`, in the middle of one beam."""
    rcs: CrossSection = 1
    """The size of target that the radars expect."""
    false_alarm_probability: Annotated[Chance, Field(lt=1)] = 1e-6
    """Sets the threshold, and so the chance of detection."""
    clutter_per_km2: Rate = 0.0002
    """False detections in each look, of every cause."""
    arrivals_per_s: Rate = 0.05
    """New targets that the network expects, until it has learnt better."""
    max_speed: Speed = 300
    """A new track's velocity has half this as its σ."""
    search_share: Probability = 0.3
    """Of the scans, for selectors that do not search by themselves."""
    cutoff: Distance = 500
    """GOSPA's c: a track further than this from its target is a false one."""

    def sectors(self, beam_width: float | None) -> tuple[int, float]:
        """How many a radar has, and their width. They overlap if they do not fill the circle."""
        width = max(self.search_sector, beam_width or self.beam_width)
        return math.ceil(math.tau / width - 1e-6), width

    def slices(self, beam_width: float | None) -> int:
        """Of a radar's search grid: an odd number to each sector, so both are centred on east."""
        sectors, _ = self.sectors(beam_width)
        return sectors * (math.ceil(LEAST_SLICES / sectors) | 1)
