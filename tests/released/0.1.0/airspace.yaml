# Traffic that keeps coming, past four radars; the default of `radarnet up`
version: 1
name: airspace
seed: 1
scans: 400
warmup: 20
scan_period: 250 ms
process_noise: 25
initial_sigma: {position: 100 m, velocity: 100 m/s}
selector: team
sharing: relay
links: [[west, north], [north, east], [east, south], [south, west], [north, south]]
radars:
- {id: west, position: [-11 km, 1 km], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad, max_range: 16 km}
- {id: north, position: [1 km, 7 km], beams: 2, sigma_range: 30 m, sigma_azimuth: 2 mrad, max_range: 16 km}
- {id: east, position: [11 km, -1 km], beams: 1, sigma_range: 20 m, sigma_azimuth: 2 mrad, max_range: 16 km}
- {id: south, position: [-2 km, -7 km], beams: 2, sigma_range: 45 m, sigma_azimuth: 2 mrad, max_range: 16 km}
# Each flies again with fresh noise. The periods differ, so the picture does not repeat.
targets:
- {id: t1, position: [-16 km, 6 km], velocity: [300, -40], leaves: 400, repeat_every: 431}
- {id: t2, position: [15 km, 4 km], velocity: [-260, -70], leaves: 440, repeat_every: 467}
- {id: t3, position: [-6 km, -11 km], velocity: [90, 220], leaves: 360, repeat_every: 397}
- {id: t4, position: [7 km, 11 km], velocity: [-30, -240], leaves: 340, repeat_every: 373}
- id: t5
  position: [-5 km, -2 km]
  velocity: [200, 0]
  turns: [{rate: 1.5 deg/s, start: 60}]
  leaves: 380
  repeat_every: 409
- id: t6
  position: [9 km, -7 km]
  velocity: [-180, 60]
  turns: [{rate: -1.5 deg/s, start: 120, end: 320}]
  leaves: 420
  repeat_every: 443
- {id: t7, position: [-13 km, -5 km], velocity: [280, 110], leaves: 380, repeat_every: 419}
- {id: t8, position: [3 km, 2 km], velocity: [-150, 50], leaves: 300, repeat_every: 349}
- {id: t9, position: [16 km, -5 km], velocity: [-340, 30], appears: 40, leaves: 400, repeat_every: 457}
- {id: t10, position: [-9 km, 11 km], velocity: [190, -200], appears: 90, leaves: 470, repeat_every: 487}
- {id: t11, position: [5 km, -12 km], velocity: [40, 290], appears: 150, leaves: 450, repeat_every: 503}
- {id: t12, position: [-17 km, -1 km], velocity: [400, 60], appears: 220, leaves: 540, repeat_every: 521}
