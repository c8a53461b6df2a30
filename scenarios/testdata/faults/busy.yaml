format: 1
links: fast.csv
catalog: clips.csv
requests: one.csv
cold: true
cache-size: 10GB
policy: [domical-clip]
events:
  - {round: 0, time: 1700, kind: link, from: origin, to: 0, rate: 0.5}
