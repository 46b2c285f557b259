# Written by `radarnet deploy compose`.
#
#   docker compose up      prints the dashboard's link
#   docker compose down    with --volumes, also deletes the recordings and the token
#
# RADARNET_RECORD_LIMIT bounds the recordings, and RADARNET_RECORDING=off makes none.
# Optional: RADARNET_PORT, RADARNET_TOKEN, RADARNET_BASE_IMAGE, RADARNET_IMAGE.
x-service: &service
  image: ${RADARNET_IMAGE:-radarnet}:checkout
  init: true
  read_only: true
  cap_drop:
  - ALL
  logging:
    driver: json-file
    options:
      max-size: 10m
      max-file: '3'
  networks:
  - links
  dns:
  - 127.0.0.1
  environment:
    RES_OPTIONS: timeout:1 attempts:1
  healthcheck:
    test:
    - CMD
    - rm
    - /tmp/heartbeat
    interval: 5s
    timeout: 5s
    retries: 6
    start_period: 72s
  restart: unless-stopped
  security_opt:
  - no-new-privileges:true
  tmpfs:
  - /tmp:size=64m
services:
  monitor:
    <<: *service
    command:
    - monitor
    - airspace
    - --listen=0.0.0.0:${RADARNET_PORT:-8000}
    - --truth=truth:5551
    - --radar=west=radar-west:5560
    - --radar=north=radar-north:5560
    - --radar=east=radar-east:5560
    - --radar=south=radar-south:5560
    - --record=/recordings
    - --record-limit=${RADARNET_RECORD_LIMIT:-2GB}
    - --recording=${RADARNET_RECORDING:-on}
    - --token-file=/recordings/.token
    labels:
    - radarnet.role=monitor
    build:
      context: .
      dockerfile: deploy/Dockerfile
      args:
        BASE_IMAGE: ${RADARNET_BASE_IMAGE:-python:3.11-slim}
    environment:
      RES_OPTIONS: timeout:1 attempts:1
      RADARNET_TOKEN: ${RADARNET_TOKEN:-}
    healthcheck:
      test:
      - CMD
      - python
      - -IS
      - -c
      - import http.client as h; c = h.HTTPConnection('127.0.0.1', ${RADARNET_PORT:-8000}); c.request('GET', '/healthz'); assert c.getresponse().status == 200
      interval: 5s
      timeout: 5s
      retries: 6
      start_period: 72s
    networks:
    - links
    - dashboard
    volumes:
    - recordings:/recordings
    pull_policy: build
    ports:
    - 127.0.0.1:${RADARNET_PORT:-8000}:${RADARNET_PORT:-8000}
  truth:
    <<: *service
    command:
    - truth
    - airspace
    - --listen=0.0.0.0:5550
    - --feed=0.0.0.0:5551
    - --heartbeat-file=/tmp/heartbeat
    labels:
    - radarnet.role=truth
    pull_policy: never
    depends_on:
    - monitor
  radar-west:
    <<: *service
    command:
    - radar
    - airspace
    - --listen=0.0.0.0:5560
    - --id=west
    - --truth=truth:5550
    - --peer=north=radar-north:5560
    - --peer=south=radar-south:5560
    - --heartbeat-file=/tmp/heartbeat
    labels:
    - radarnet.role=radar
    - radarnet.radar=west
    pull_policy: never
    depends_on:
    - monitor
  radar-north:
    <<: *service
    command:
    - radar
    - airspace
    - --listen=0.0.0.0:5560
    - --id=north
    - --truth=truth:5550
    - --peer=west=radar-west:5560
    - --peer=east=radar-east:5560
    - --peer=south=radar-south:5560
    - --heartbeat-file=/tmp/heartbeat
    labels:
    - radarnet.role=radar
    - radarnet.radar=north
    pull_policy: never
    depends_on:
    - monitor
  radar-east:
    <<: *service
    command:
    - radar
    - airspace
    - --listen=0.0.0.0:5560
    - --id=east
    - --truth=truth:5550
    - --peer=north=radar-north:5560
    - --peer=south=radar-south:5560
    - --heartbeat-file=/tmp/heartbeat
    labels:
    - radarnet.role=radar
    - radarnet.radar=east
    pull_policy: never
    depends_on:
    - monitor
  radar-south:
    <<: *service
    command:
    - radar
    - airspace
    - --listen=0.0.0.0:5560
    - --id=south
    - --truth=truth:5550
    - --peer=west=radar-west:5560
    - --peer=north=radar-north:5560
    - --peer=east=radar-east:5560
    - --heartbeat-file=/tmp/heartbeat
    labels:
    - radarnet.role=radar
    - radarnet.radar=south
    pull_policy: never
    depends_on:
    - monitor
networks:
  links:
    internal: true
  dashboard: {}
volumes:
  recordings: {}
