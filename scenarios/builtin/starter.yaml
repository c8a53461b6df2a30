# A homenet scenario. Edit it, then pass it to "homenet sim" or "homenet run".
# Any flag of those commands can be a key here, and a flag overrides the file.
# Paths are relative to this file.
format: 1

# Each device's disk, and the part of it that its applications keep.
# The rest is its cache. Add "watches: false" to a box that has no viewer.
devices:
  - {name: router, storage: 256GB, private: 16GB}
  - {name: tv, storage: 128GB, private: 32GB}
  - {name: laptop, storage: 512GB, private: 400GB}
  - {name: tablet, storage: 64GB, private: 32GB}

# What each device can send to each other one, in Mbit/s. Leave out a pair with no link.
links:
  router: {tv: 24, laptop: 12, tablet: 2}
  tv: {router: 18, laptop: 6}
  laptop: {router: 5, tv: 9, tablet: 14}
  tablet: {router: 1, laptop: 10}
# Or name a table, or a folder of iperf3 --json results:
#   links: measurements/
# iperf3 knows devices by address, so then give each its own:
#   - {name: router, address: 192.168.1.1, storage: 256GB}

medium: independent # on one channel, radio (those within earshot take turns) or shared (all do)
gateway: router     # the device with the broadband line
broadband: 8        # Mbit/s; inf is unlimited
admission: router   # the device that books the links
# channels:         # pairs that are off the main channel
#   wired: [[router, tv]]
#   backhaul: [[router, laptop]] # any other name is a channel of its own

policy: [dcoord, domical-clip, domical-block] # or all; none caches nothing
alpha: 0                                      # the elite share of each cache
block-length: 60s

# By default, every device asks for one of 864 clips in each round.
rounds: 10000
zipf: 0.73
seed: 1
# workload: household   # or people who follow series, for some days in place of rounds
# days: 365
# catalog: clips.csv    # clip,mbps,minutes and perhaps next, most popular first
# requests: viewing.csv # time,device,clip or round,device,clip

# buffer: 4s    # the video that must have arrived before playback starts
# patience: 10s # a viewer gives up rather than wait longer
# ahead: 2m     # fetch the start of the next episode beforehand; it needs times, not rounds

# events:
#   - {round: 1, time: 10m, kind: leave, device: laptop}
#   - {round: 2, kind: return, device: laptop}
#   - {round: 2, time: 5m, kind: link, from: router, to: tv, rate: 3}
#   - {round: 3, kind: private, device: tv, size: 100GB}
#   - {round: 3, time: 5m, kind: admission-fails}
# With times in place of rounds, an event may repeat:
#   - {time: 8h, every: 24h, kind: leave, device: tablet}
#   - {time: 18h, every: 24h, kind: return, device: tablet}
