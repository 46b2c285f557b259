# A radarnet scenario. Give this file to `radarnet run`, or to `radarnet up` to watch it.
# Numbers may carry units; plain ones are metres, seconds and radians.
version: 1
name: init-tracks
seed: 1

# The length of a run, and the first scans that are left out of the means.
scans: 78
warmup: 26
scan_period: 0.5 s

# The filter follows turns up to this hard. Raise it if NEES is well above 4, or tracks switch.
filter: {name: imm, max_acceleration: 1.8 m/s^2}
# In m^2/s^3. It drives simulated targets, and `filter: ekf` if you choose that instead.
process_noise: 0.8

# The radars are told of no target. They must search, and can miss and lose what they find.
sensing:
  # What they expect of the traffic: its top speed, and how often a new target comes.
  max_speed: 200 m/s
  arrivals_per_s: 0.03
  # False detections in each look. This makes about one in every ten searches.
  clutter_per_km2: 0.05
  # In the scores, a track further than this from its target is a false one.
  cutoff: 100 m
  # A search spreads one beam over a sector, so a wider sector is a weaker look.
  beam_width: 2 deg
  search_sector: 15 deg
  # The echo of a 1 m^2 target at a radar's `max_range`, in the middle of the beam.
  snr_db: 22

# How each radar chooses its beams. Others to try: standalone, random, lc-brd, regret-matching.
selector: team
# Who hears whom: full, ring, line, or a list of pairs.
links: full

# The file has 1 id, 0 s to 39 s.
recorded:
  file: tracks.csv
  # Found by itself: columns: {id: id, time: time, x: x, y: y}
  start: 0 s

# Made-up radars around the area. Targets at a time: about 1.
radars:
- id: north
  position: [3900, 11150]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 4.3 km
- id: east
  position: [6050, 9000]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 4.3 km
- id: south
  position: [3900, 6850]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 4.3 km
- id: west
  position: [1750, 9000]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 4.3 km

# To try a worse network, take away the # signs below.
# faults:
# - {kind: loss, rate: 20%}
