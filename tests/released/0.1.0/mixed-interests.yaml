# shared-interests, but each radar cares about four targets of five
version: 1
name: mixed-interests
seed: 1
scans: 100
warmup: 20
scan_period: 0.25
process_noise: 25
initial_sigma: {position: 100, velocity: 100}
selector: lc-brd
sharing: direct
links: full
radars:
- id: r1
  position: [-10000, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 3.2, t2: 1.9, t3: 1.1, t4: 1.1, t5: 3.8}
  sees: [t2, t3, t4, t5]
  interest: {t1: 1, t3: 1, t4: 1, t5: 1}
- id: r2
  position: [3000, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 4.2, t2: 3.1, t3: 3.6, t4: 2.9, t5: 4.3}
  sees: [t2, t3, t4, t5]
  interest: {t1: 1, t2: 1, t4: 1, t5: 1}
- id: r3
  position: [10000, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 3.9, t2: 1.0, t3: 4.0, t4: 1.1, t5: 3.6}
  sees: [t1, t2, t3, t5]
  interest: {t1: 1, t2: 1, t4: 1, t5: 1}
- id: r4
  position: [-4000, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 1.6, t2: 4.0, t3: 2.9, t4: 2.0, t5: 2.5}
  sees: [t1, t2, t4, t5]
  interest: {t1: 1, t3: 1, t4: 1, t5: 1}
- id: r5
  position: [7000, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 1.1, t2: 1.4, t3: 3.3, t4: 3.3, t5: 3.2}
  sees: [t2, t3, t4, t5]
  interest: {t1: 1, t2: 1, t3: 1, t4: 1}
- id: r6
  position: [-7000, 0]
  beams: 1
  sigma_range: 15
  sigma_azimuth: 0.002
  range_factor: {t1: 2.3, t2: 4.5, t3: 4.4, t4: 3.4, t5: 3.3}
  sees: [t1, t2, t4, t5]
  interest: {t1: 1, t2: 1, t3: 1, t4: 1}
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
