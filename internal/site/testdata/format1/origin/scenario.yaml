# Pass this file to homenet sim or homenet run to repeat the run.
format: 1
name: sample
policy: [domical-block]
devices:
  - {name: router}
  - {name: tv}
links:
  router: [0, 10]
  tv: [10, 0]
link-scale: 1
medium: independent
routing: mesh
broadband: 8
sources: quickest
ahead-space: 0.1
cache-size: 1MB
private: 0.2
alpha: 0
elite: f/size
cold: false
clips: 864
bit-rates: 2,4
block-length: 4s
block-growth: 1
workload: zipf
zipf: 0.73
drift-shift: 10
drift-every: 200
watch: all
rounds: 10000
seed: 1
live-requests: 200
derate: 1
clock: wall
