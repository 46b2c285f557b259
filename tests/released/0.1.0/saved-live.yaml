version: 1
name: three-radars
seed: 1
scans: 100
warmup: 20
scan_period: 0.25
process_noise: 25.0
initial_sigma: {position: 100.0, velocity: 100.0}
selector: {name: lc-brd}
sharing: direct
links: full
radars:
- beams: 2
  sigma_range: 15.0
  sigma_azimuth: 0.002
  id: r1
  position: [-10000.0, 0.0]
  range_factor: {t1: 3.2, t2: 1.9, t3: 1.1, t4: 1.1, t5: 3.8}
- beams: 2
  sigma_range: 15.0
  sigma_azimuth: 0.002
  id: r2
  position: [3000.0, 0.0]
  range_factor: {t1: 4.2, t2: 3.1, t3: 3.6, t4: 2.9, t5: 4.3}
- beams: 2
  sigma_range: 15.0
  sigma_azimuth: 0.002
  id: r3
  position: [10000.0, 0.0]
  range_factor: {t1: 3.9, t2: 1.0, t3: 4.0, t4: 1.1, t5: 3.6}
targets:
- id: t1
  position: [1000.0, 6000.0]
  velocity: [500.0, 100.0]
- id: t2
  position: [500.0, 7000.0]
  velocity: [350.0, -100.0]
- id: t3
  position: [1500.0, 3000.0]
  velocity: [-300.0, 0.0]
- id: t4
  position: [2000.0, 4000.0]
  velocity: [-200.0, 100.0]
- id: t5
  position: [2500.0, 5000.0]
  velocity: [300.0, 200.0]
faults:
- {kind: cut, id: cut-1, start: 3, from: r1, to: r2, both_ways: false}
changes:
- radar: r3
  start: 3
  selector: {name: random}
