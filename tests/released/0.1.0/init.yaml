# A radarnet scenario. Give this file to `radarnet run`, or to `radarnet up` to watch it.
# Numbers may carry units; plain ones are metres, seconds and radians.
version: 1
name: init
seed: 1

# The length of a run, and the first scans that are left out of the means.
scans: 200
warmup: 20
scan_period: 0.25 s

# How much the filter expects targets to manoeuvre, in m^2/s^3. Raise it if NEES is well above 4.
process_noise: 25
# The error of the first guess that the radars get for a new target.
initial_sigma: {position: 100 m, velocity: 100 m/s}

# How each radar chooses its beams. Others to try: standalone, random, lc-brd, regret-matching.
selector: team
# Who hears whom: full, ring, line, or a list of pairs.
links: full

# Positions are [east, north]. Each beam measures one target's range and azimuth in a scan.
radars:
- {id: west, position: [-10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad}
- {id: east, position: [10 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad}
- {id: north, position: [0, 15 km], beams: 1, sigma_range: 30 m, sigma_azimuth: 2 mrad}

# For real traffic instead of these, give `radarnet init` an ADS-B, AIS or GPS file.
targets:
- {id: t1, position: [-6 km, 4 km], velocity: [200 m/s, 40 m/s]}
- {id: t2, position: [5 km, 9 km], velocity: [-150 m/s, -60 m/s]}
- {id: t3, position: [1 km, -3 km], velocity: [0, 180 m/s]}
- {id: t4, position: [8 km, 5 km], velocity: [-220 m/s, 90 m/s]}

# To try a worse network, take away the # signs below.
# faults:
# - {kind: loss, rate: 20%}
