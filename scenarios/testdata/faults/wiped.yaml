format: 1
links: fast.csv
catalog: clips.csv
requests: wiped.csv
cold: true
cache-size: 10GB
policy: [domical-clip]
events:
  - {round: 1, time: 10, kind: private, device: 1, size: 12.5GB}
  - {round: 1, time: 20, kind: private, device: 1, size: 0}
