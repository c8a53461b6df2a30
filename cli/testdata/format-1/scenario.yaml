# Pass this file to homenet sim or homenet run to repeat the run.
format: 1
name: three
policy: [dcoord, domical-clip]
links:
  tv: [0, 3, 1]
  laptop: [6, 0, 2]
  phone: [1, 2, 0]
link-scale: 1
medium: independent
routing: mesh
broadband: 4
cache-ratio: 0.5
private: 0.2
alpha: 0.25
elite: f/size
cold: false
clips: 12
bit-rates: 2,4
block-length: 60s
block-growth: 1
workload: zipf
zipf: 0.73
drift-shift: 10
drift-every: 200
watch: all
rounds: 6
seed: 1
live-rounds: 2
live-requests: 200
derate: 1
clock: virtual
events:
  - {round: 1, time: 300s, kind: link, from: origin, to: tv, rate: 1}
  - {round: 2, kind: link, from: origin, to: tv, rate: 4}
