# Real aircraft over London, which the radars must find among clutter
version: 1
name: london-search
seed: 1
scans: 540
warmup: 60
scan_period: 1 s
process_noise: 25
selector: team
sensing: {}

# Nine minutes of airliners, 20 to 32 at a time. README.md, beside this, says where to get the file.
recorded:
  file: opensky_uk_20210712.csv
  # The column `time` is when a row was written, and repeats stale positions.
  columns: {id: icao24, time: lastposupdate, lat: lat, lon: lon}
  origin: [51.5, -0.5]
  radius: 80 km
  start: 2021-07-12T14:00:20Z

# Made up. All are linked, and share directly.
radars:
- {id: centre, location: [51.47, -0.45], beams: 2, sigma_range: 15 m, sigma_azimuth: 2 mrad, max_range: 90 km}
- {id: north, location: [51.88, -0.37], beams: 2, sigma_range: 30 m, sigma_azimuth: 2 mrad, max_range: 70 km}
- {id: east, location: [51.50, 0.20], beams: 2, sigma_range: 30 m, sigma_azimuth: 2 mrad, max_range: 70 km}
- {id: south, location: [51.15, -0.19], beams: 2, sigma_range: 20 m, sigma_azimuth: 2 mrad, max_range: 70 km}
- {id: west, location: [51.45, -1.10], beams: 2, sigma_range: 45 m, sigma_azimuth: 2 mrad, max_range: 70 km}
