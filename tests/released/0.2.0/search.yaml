# Four radars that must find their targets: manoeuvring traffic that keeps coming, among clutter
version: 1
name: search
seed: 1
scans: 600
warmup: 60
scan_period: 500 ms
process_noise: 4
filter: {name: imm, max_acceleration: 30 m/s^2}
sensing: {arrivals_per_s: 0.07, max_speed: 350 m/s, clutter_per_km2: 0.001}
selector: team
sharing: relay
links: [[west, north], [north, east], [east, south], [south, west], [north, south]]
radars:
- {id: west, position: [-20 km, 2 km], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad, max_range: 28 km}
- {id: north, position: [2 km, 11 km], beams: 2, sigma_range: 30 m, sigma_azimuth: 2 mrad, max_range: 26 km}
- {id: east, position: [20 km, -1 km], beams: 2, sigma_range: 20 m, sigma_azimuth: 2 mrad, max_range: 28 km}
- {id: south, position: [-3 km, -11 km], beams: 2, sigma_range: 45 m, sigma_azimuth: 2 mrad, max_range: 26 km}
# Each flies again with fresh noise. The periods are primes, so the picture does not repeat.
targets:
- {id: liner-1, position: [-49 km, 10 km], velocity: [240, -25], rcs: 20, leaves: 830, repeat_every: 857}
- id: liner-2
  position: [30 km, 18 km]
  velocity: [-200, -90]
  rcs: 40
  turns: [{rate: 1.5 deg/s, start: 260, end: 340}]
  leaves: 620
  repeat_every: 643
- id: liner-3
  position: [-24 km, -27 km]
  velocity: [130, 180]
  rcs: 15
  turns: [{rate: -2 deg/s, start: 330, end: 390}]
  appears: 80
  leaves: 780
  repeat_every: 751
- id: holding
  position: [-12 km, 17 km]
  velocity: [-120, 0]
  rcs: 10
  turns:
  - {rate: 3 deg/s, start: 121, end: 240}
  - {rate: 3 deg/s, start: 361, end: 480}
  - {rate: 3 deg/s, start: 601, end: 720}
  leaves: 900
  repeat_every: 941
- id: jet-1
  position: [46 km, -12 km]
  velocity: [-310, 70]
  rcs: 2
  turns:
  - {rate: -5 deg/s, start: 170, end: 200}
  - {rate: 5 deg/s, start: 260, end: 320}
  - {rate: -4 deg/s, start: 420, end: 450}
  leaves: 660
  repeat_every: 683
- id: jet-2
  position: [8 km, -38 km]
  velocity: [20, 300]
  rcs: 1
  turns: [{rate: 5 deg/s, start: 250, end: 286}, {rate: -5 deg/s, start: 380, end: 410}]
  appears: 40
  leaves: 640
  repeat_every: 661
# Two that fly in company, and then part.
- id: pair-1
  position: [-22 km, 31 km]
  velocity: [170, -200]
  rcs: 3
  turns: [{rate: 4 deg/s, start: 380, end: 410}]
  appears: 150
  leaves: 700
  repeat_every: 727
- id: pair-2
  position: [-23.5 km, 30 km]
  velocity: [170, -200]
  rcs: 3
  turns: [{rate: -4 deg/s, start: 380, end: 420}]
  appears: 150
  leaves: 700
  repeat_every: 727
- id: trainer
  position: [24 km, -14 km]
  velocity: [-140, -20]
  rcs: 1.5
  turns: [{rate: -6 deg/s, start: 100, end: 250}, {rate: 6 deg/s, start: 380, end: 470}]
  leaves: 560
  repeat_every: 599
- id: light
  position: [-32 km, -10 km]
  velocity: [70, 15]
  rcs: 1
  turns: [{rate: 3 deg/s, start: 300, end: 340}]
  leaves: 700
  repeat_every: 773
- id: helicopter
  position: [12 km, 20 km]
  velocity: [40, -35]
  rcs: 3
  turns: [{rate: -6 deg/s, start: 200, end: 245}]
  leaves: 480
  repeat_every: 557
# These are faint, and so are found only near a radar.
- id: drone
  position: [-8 km, -20 km]
  velocity: [35, 30]
  rcs: 0.05
  turns: [{rate: 4 deg/s, start: 240, end: 330}]
  appears: 60
  leaves: 460
  repeat_every: 491
- {id: dart, position: [48 km, 9 km], velocity: [-340, -50], rcs: 0.1, appears: 200, leaves: 780, repeat_every: 811}
