# three-radars under team and relay, on radios of 2,400 bits a second
version: 1
name: tactical
seed: 1
scans: 100
warmup: 20
scan_period: 0.25
process_noise: 25
initial_sigma: {position: 100, velocity: 100}
selector: team
sharing: relay
links: full
faults:
- {kind: bandwidth, bytes_per_second: 2400 bit/s, max_wait: 1 s}
radars:
- id: r1
  position: [-10000, 0]
  beams: 2
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 3.2, t2: 1.9, t3: 1.1, t4: 1.1, t5: 3.8}
- id: r2
  position: [3000, 0]
  beams: 2
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 4.2, t2: 3.1, t3: 3.6, t4: 2.9, t5: 4.3}
- id: r3
  position: [10000, 0]
  beams: 2
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 3.9, t2: 1.0, t3: 4.0, t4: 1.1, t5: 3.6}
targets:
- id: t1
  position: [1000, 6000]
  velocity: [500, 100]
- id: t2
  position: [500, 7000]
  velocity: [350, -100]
- id: t3
  position: [1500, 3000]
  velocity: [-300, 0]
- id: t4
  position: [2000, 4000]
  velocity: [-200, 100]
- id: t5
  position: [2500, 5000]
  velocity: [300, 200]
