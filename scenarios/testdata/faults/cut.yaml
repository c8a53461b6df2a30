format: 1
links: slow.csv
catalog: clips.csv
requests: one.csv
cold: true
cache-size: 10GB
policy: [domical-clip]
derate: 0.5
clock: virtual
events:
  - {round: 0, time: 2000, kind: link, from: 0, to: 1, rate: 0.999}
