# Six aircraft that turn at up to 7 g, in the paper's world
version: 1
name: benchmark-six
seed: 1
scans: 184
warmup: 20
scan_period: 1 s
process_noise: 600
selector: team

# README.md, beside this, says how to make the file.
recorded: {file: benchmark_six.csv}

# Made up. All are linked, and share directly.
radars:
- {id: west, position: [0, 0], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad}
- {id: south, position: [60 km, -40 km], beams: 2, sigma_range: 30 m, sigma_azimuth: 2 mrad}
- {id: north, position: [50 km, 50 km], beams: 2, sigma_range: 20 m, sigma_azimuth: 2 mrad}
