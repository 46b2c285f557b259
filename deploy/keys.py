"""Generates the CURVE keys of a whole network."""

import zmq

from radarnet.common.keys import MONITOR, TRUTH, Keys, radar_name
from radarnet.common.scenario.expand import neighbours
from radarnet.common.scenario.model import Scenario


def generate_keys(scenario: Scenario) -> dict[str, Keys]:
    """By service name, for an expanded scenario. Each gets only its own secret."""
    linked = neighbours(scenario)
    radars = [radar_name(radar) for radar in linked]
    peers = {TRUTH: [MONITOR, *radars], MONITOR: [TRUTH, *radars]}
    for radar, others in linked.items():
        peers[radar_name(radar)] = [TRUTH, MONITOR, *map(radar_name, others)]
    pairs = {name: [key.decode() for key in zmq.curve_keypair()] for name in peers}
    return {
        name: Keys(public=public, secret=secret, peers={p: pairs[p][0] for p in peers[name]})
        for name, (public, secret) in pairs.items()
    }
