# The keys that this release added. `Roaming` fires the same beams whatever it hears.
version: 1
name: every-key
seed: 11
scans: 16
warmup: 2
scan_period: 1 s
origin: [51.5, -0.5]
filter: {name: imm, max_acceleration: 2 g}
sensing: {beam_width: 3 deg, search_sector: 100 deg, snr_db: 35 dB, false_alarm_probability: 1e-5,
          clutter_per_km2: 0.0005, arrivals_per_s: 0.1, max_speed: 600 kt, search_share: 40%,
          cutoff: 800 m}
detection_probability: 95%
selector: selector.py:Roaming
sharing: repair
links: line
radars:
- {id: west, position: [-9 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad,
   max_range: 25 km, range_factor: {turning: 2.5}, beam_width: 1.5 deg}
- {id: "=middle", location: [51.51, -0.5], beams: 3, sigma_range: 30, sigma_azimuth: 0.1 deg,
   max_range: 20 km, sees: [turning, t1], snr_db: 30}
- {id: east, position: [9 km, 0], beams: 1, sigma_range: 20, sigma_azimuth: 0.002, max_range: 8 km}
targets:
- {id: turning, position: [1 km, 6 km], velocity: [250, 0], turns: [{rate: 3 deg/s, start: 3}],
   rcs: 5 m^2}
- {id: faint, position: [-4 km, -5 km], velocity: [0, 100 kt], rcs: 0.02, appears: 2}
- {id: far, position: [-35 km, 0], velocity: [150, 0]}
random_targets: {count: 1, area: 20 km, speed: 150, lifetime: 7}
recorded: {file: tracks.csv, columns: {id: id, time: time, x: x, y: y}}
faults:
- {kind: burst, rate: 0.1, duration: 2 s, from: east}
- {kind: bandwidth, bytes_per_second: 10 MB/s, max_wait: 1 s}
- {kind: crash, radar: east, start: 7, end: 8}
changes:
- {start: 9, sharing: relay}
