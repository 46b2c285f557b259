# A radarnet scenario. Give this file to `radarnet run`, or to `radarnet up` to watch it.
# Numbers may carry units; plain ones are metres, seconds and radians.
version: 1
name: init-tracks
seed: 1

# The length of a run, and the first scans that are left out of the means.
scans: 78
warmup: 15
scan_period: 0.5 s

# How much the filter expects targets to manoeuvre, in m^2/s^3. Raise it if NEES is well above 4.
process_noise: 0.8
# The error of the first guess that the radars get for a new target.
initial_sigma: {position: 20 m, velocity: 100 m/s}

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
  position: [3900, 14375]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 8.6 km
- id: east
  position: [9275, 9000]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 8.6 km
- id: south
  position: [3900, 3625]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 8.6 km
- id: west
  position: [-1475, 9000]
  beams: 1
  sigma_range: 5 m
  sigma_azimuth: 2 mrad
  max_range: 8.6 km

# To try a worse network, take away the # signs below.
# faults:
# - {kind: loss, rate: 20%}
