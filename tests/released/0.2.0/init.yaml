# A radarnet scenario. Give this file to `radarnet run`, or to `radarnet up` to watch it.
# Numbers may carry units; plain ones are metres, seconds and radians.
version: 1
name: init
seed: 1

# The length of a run, and the first scans that are left out of the means.
scans: 200
warmup: 30
scan_period: 1 s

# The filter follows turns up to this hard. Raise it if NEES is well above 4, or tracks switch.
filter: {name: imm, max_acceleration: 10 m/s^2}
# In m^2/s^3. It drives simulated targets, and `filter: ekf` if you choose that instead.
process_noise: 1

# The radars are told of no target. They must search, and can miss and lose what they find.
sensing:
  # What they expect of the traffic: its top speed, and how often a new target comes.
  max_speed: 250 m/s
  arrivals_per_s: 0.01
  # False detections in each look. This makes about one in every ten searches.
  clutter_per_km2: 0.001
  # In the scores, a track further than this from its target is a false one.
  cutoff: 300 m
  # A search spreads one beam over a sector, so a wider sector is a weaker look.
  beam_width: 2 deg
  search_sector: 15 deg
  # The echo of a 1 m^2 target at a radar's `max_range`, in the middle of the beam.
  snr_db: 22

# How each radar chooses its beams. Others to try: standalone, random, lc-brd, regret-matching.
selector: team
# Who hears whom: full, ring, line, or a list of pairs.
links: full

# Positions are [east, north]. In a scan, each beam looks at one track or searches one sector.
radars:
- {id: west, position: [-10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad,
   max_range: 30 km}
- {id: east, position: [10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad,
   max_range: 30 km}
- {id: north, position: [0, 15 km], beams: 1, sigma_range: 30 m, sigma_azimuth: 2 mrad,
   max_range: 30 km}

# For real traffic instead of these, give `radarnet init --search` an ADS-B, AIS or GPS file.
# `appears`, `leaves`, `start` and `end` are scans, and `rcs` is a target's size to a radar.
targets:
- {id: t1, position: [-25 km, 4 km], velocity: [200 m/s, 40 m/s]}
- {id: t2, position: [20 km, 19 km], velocity: [-150 m/s, -60 m/s], rcs: 0.3 m^2}
- id: t3
  position: [1 km, -15 km]
  velocity: [0, 180 m/s]
  turns: [{rate: 3 deg/s, start: 80, end: 140}]
- {id: t4, position: [38 km, -5 km], velocity: [-220 m/s, 90 m/s], appears: 60}
- {id: t5, position: [-12 km, 30 km], velocity: [60 m/s, -190 m/s], appears: 30, leaves: 170}

# To try a worse network, take away the # signs below.
# faults:
# - {kind: loss, rate: 20%}
