version: 1
name: search
seed: 1
scans: 600
warmup: 60
scan_period: 0.5
process_noise: 4.0
filter: {name: imm, max_acceleration: 30.0}
sensing: {clutter_per_km2: 0.001, arrivals_per_s: 0.07, max_speed: 350.0}
selector: {name: team}
sharing: relay
links:
- [west, north]
- [north, east]
- [east, south]
- [south, west]
- [north, south]
radars:
- beams: 2
  sigma_range: 15.0
  sigma_azimuth: 0.002
  max_range: 28000.0
  id: west
  position: [-20000.0, 2000.0]
- beams: 2
  sigma_range: 30.0
  sigma_azimuth: 0.002
  max_range: 26000.0
  id: north
  position: [2000.0, 11000.0]
- beams: 2
  sigma_range: 20.0
  sigma_azimuth: 0.002
  max_range: 28000.0
  id: east
  position: [20000.0, -1000.0]
- beams: 2
  sigma_range: 45.0
  sigma_azimuth: 0.002
  max_range: 26000.0
  id: south
  position: [-3000.0, -11000.0]
targets:
- id: liner-1
  position: [-49000.0, 10000.0]
  velocity: [240.0, -25.0]
  leaves: 830
  repeat_every: 857
  rcs: 20.0
- id: liner-2
  position: [30000.0, 18000.0]
  velocity: [-200.0, -90.0]
  leaves: 620
  turns:
  - {rate: 0.0261799387799149, start: 260, end: 340}
  repeat_every: 643
  rcs: 40.0
- id: liner-3
  position: [-24000.0, -27000.0]
  velocity: [130.0, 180.0]
  appears: 80
  leaves: 780
  turns:
  - {rate: -0.0349065850398866, start: 330, end: 390}
  repeat_every: 751
  rcs: 15.0
- id: holding
  position: [-12000.0, 17000.0]
  velocity: [-120.0, 0.0]
  leaves: 900
  turns:
  - {rate: 0.0523598775598299, start: 121, end: 240}
  - {rate: 0.0523598775598299, start: 361, end: 480}
  - {rate: 0.0523598775598299, start: 601, end: 720}
  repeat_every: 941
  rcs: 10.0
- id: jet-1
  position: [46000.0, -12000.0]
  velocity: [-310.0, 70.0]
  leaves: 660
  turns:
  - {rate: -0.0872664625997165, start: 170, end: 200}
  - {rate: 0.0872664625997165, start: 260, end: 320}
  - {rate: -0.0698131700797732, start: 420, end: 450}
  repeat_every: 683
  rcs: 2.0
- id: jet-2
  position: [8000.0, -38000.0]
  velocity: [20.0, 300.0]
  appears: 40
  leaves: 640
  turns:
  - {rate: 0.0872664625997165, start: 250, end: 286}
  - {rate: -0.0872664625997165, start: 380, end: 410}
  repeat_every: 661
  rcs: 1.0
- id: pair-1
  position: [-22000.0, 31000.0]
  velocity: [170.0, -200.0]
  appears: 150
  leaves: 700
  turns:
  - {rate: 0.0698131700797732, start: 380, end: 410}
  repeat_every: 727
  rcs: 3.0
- id: pair-2
  position: [-23500.0, 30000.0]
  velocity: [170.0, -200.0]
  appears: 150
  leaves: 700
  turns:
  - {rate: -0.0698131700797732, start: 380, end: 420}
  repeat_every: 727
  rcs: 3.0
- id: trainer
  position: [24000.0, -14000.0]
  velocity: [-140.0, -20.0]
  leaves: 560
  turns:
  - {rate: -0.10471975511966, start: 100, end: 250}
  - {rate: 0.10471975511966, start: 380, end: 470}
  repeat_every: 599
  rcs: 1.5
- id: light
  position: [-32000.0, -10000.0]
  velocity: [70.0, 15.0]
  leaves: 700
  turns:
  - {rate: 0.0523598775598299, start: 300, end: 340}
  repeat_every: 773
  rcs: 1.0
- id: helicopter
  position: [12000.0, 20000.0]
  velocity: [40.0, -35.0]
  leaves: 480
  turns:
  - {rate: -0.10471975511966, start: 200, end: 245}
  repeat_every: 557
  rcs: 3.0
- id: drone
  position: [-8000.0, -20000.0]
  velocity: [35.0, 30.0]
  appears: 60
  leaves: 460
  turns:
  - {rate: 0.0698131700797732, start: 240, end: 330}
  repeat_every: 491
  rcs: 0.05
- id: dart
  position: [48000.0, 9000.0]
  velocity: [-340.0, -50.0]
  appears: 200
  leaves: 780
  repeat_every: 811
  rcs: 0.1
faults:
- {kind: cut, id: cut-1, start: 3, from: west, both_ways: false}
changes:
- radar: east
  start: 4
  selector: {name: random}
