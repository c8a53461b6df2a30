format: 1
links: slow.csv
catalog: clips.csv
requests: one.csv
cold: true
cache-size: 10GB
policy: [domical-clip]
events:
  - {round: 0, time: 1900, kind: link, from: 0, to: 1, rate: 0}
  - {round: 0, time: 1901, kind: link, from: 0, to: 1, rate: 1}
