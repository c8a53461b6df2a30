format: 1
links: fast.csv
catalog: clips.csv
requests: playing.csv
cold: true
cache-size: 1GB
policy: [domical-clip]
