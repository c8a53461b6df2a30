# A home of today: a mesh of two boxes, a wired TV, and four people who follow series for a year.
format: 1
name: mesh-home
notes:
  - The link rates are illustrative; nobody measured this home.
devices:
  - {name: router, storage: 128GB, watches: false}
  - {name: extender, storage: 8GB, watches: false}
  - {name: tv, storage: 16GB}
  - {name: laptop, storage: 64GB}
  - {name: phone-1, storage: 16GB}
  - {name: phone-2, storage: 16GB}
links: # Mbit/s, from the device on the left
  router: {extender: 300, tv: 94, laptop: 60, phone-1: 250, phone-2: 20}
  extender: {router: 300, laptop: 280, phone-1: 45, phone-2: 160}
  tv: {router: 94}
  laptop: {router: 40, extender: 220}
  phone-1: {router: 170, extender: 25}
  phone-2: {router: 8, extender: 110}
medium: shared
channels:
  wired: [[router, tv]]
  backhaul: [[router, extender]]
broadband: 50
sources: quickest
buffer: 4s
patience: 10s
cold: true
bit-rates: [6, 16] # HD and 4K
workload: household
live-requests: 24 # a brief check; --clock virtual --live-requests 1000 ranks the policies
events: # time 0 is midnight
  - {time: 8h, every: 24h, kind: leave, device: phone-1}
  - {time: 17h, every: 24h, kind: return, device: phone-1}
  - {time: 9h, every: 24h, kind: leave, device: phone-2}
  - {time: 19h, every: 24h, kind: return, device: phone-2}
