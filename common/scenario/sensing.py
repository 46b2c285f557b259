"""The `sensing` block: radars that must find their targets, among clutter."""

import math
from typing import Annotated

from pydantic import Field

from radarnet.common.scenario.values import (
    BeamWidth,
    Chance,
    Decibels,
    Distance,
    Probability,
    Rate,
    Section,
    SectorWidth,
    Speed,
)


class Sensing(Section):
    beam_width: BeamWidth = math.radians(2)
    """Between the half-power points."""
    search_sector: SectorWidth = math.radians(15)
    """The width of a search look, which is never less than the beam's."""
    snr_db: Decibels = 22
    """Of a 1 m² target at the radar's `max_range`, in the middle of one beam."""
    false_alarm_probability: Annotated[Chance, Field(lt=1)] = 1e-6
    """Sets the threshold, and so the chance of detection."""
    clutter_per_km2: Rate = 0.0002
    """False detections in each look, of every cause."""
    arrivals_per_s: Rate = 0.05
    """New targets that the network expects."""
    max_speed: Speed = 300
    """A new track's velocity has half this as its σ."""
    search_share: Probability = 0.3
    """Of the scans, for selectors that do not search by themselves."""
    cutoff: Distance = 500
    """GOSPA's c: a track further than this from its target is a false one."""
