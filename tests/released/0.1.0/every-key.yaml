# Nearly every key of scenario format 1. `random` fires the same beams whatever it hears.
version: 1
name: every-key
seed: 11
scans: 12
warmup: 2
scan_period: 500 ms
process_noise: 16 m^2/s^3
initial_sigma: {position: 80 m, velocity: 60 m/s}
detection_probability: 90%
selector: random
sharing: relay
window: 6
links: line
radars:
- {id: west, position: [-9 km, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad,
   range_factor: {turning: 2.5}, interest: {turning: 2, a: 1}}
- {id: "=middle", position: [0, 1 km], beams: 3, sigma_range: 30, sigma_azimuth: 0.1 deg,
   sees: [turning, t1], detection_probability: 0.7, selector: "random(every=2)"}
- {id: east, position: [9 km, 0], beams: 1, sigma_range: 20, sigma_azimuth: 0.002,
   range_factor: 2, max_range: 80 km}
targets:
- {id: turning, position: [1 km, 6 km], velocity: [250, 0], turns: [{rate: 3 deg/s, start: 3}]}
- {id: visitor, position: [-4 km, -5 km], velocity: [0, 100 kt], appears: 2, leaves: 4,
   repeat_every: 6}
random_targets: {count: 1, area: 20 km, speed: 150, lifetime: 7}
recorded: {file: tracks.csv, columns: {id: id, time: time, x: x, y: y}}
faults:
- {kind: loss, rate: 20%}
- {kind: burst, rate: 0.1, length: 2, from: east}
- {kind: delay, seconds: 0.5, jitter: 0.4, from: west}
- {kind: corrupt, rate: 0.1}
- {kind: bandwidth, bytes_per_second: 10 MB/s, queue: 4}
- {kind: cut, id: cable, from: west, to: "=middle", both_ways: true, start: 3, end: 4}
- {kind: partition, groups: [[east]], start: 5, end: 5}
- {kind: crash, radar: east, start: 7, end: 8}
- {kind: duplicate, rate: 0.3}
changes:
- {radar: west, start: 9, interest: all}
