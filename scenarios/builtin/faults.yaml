# The UK household at half rate, with one fault of each kind. Both engines count
# rounds from their own start, so the live rounds meet the same faults.
format: 1
name: faults
link-scale: 0.5
rounds: 200
live-rounds: 5
events:
  - {round: 1, time: 10m, kind: leave, device: 3} # the core, in mid-stream
  - {round: 2, kind: return, device: 3}
  - {round: 2, time: 5m, kind: link, from: 0, to: 2, rate: 0}
  - {round: 3, kind: link, from: 0, to: 2, rate: 6}
  - {round: 3, time: 5m, kind: admission-fails}
  - {round: 3, time: 15m, kind: private, device: 2, size: 130GB}
  - {round: 4, time: 5m, kind: link, from: origin, to: 0, rate: 4}
  - {round: 5, kind: link, from: origin, to: 0, rate: 8}
  - {round: 5, kind: private, device: 2, size: 28.35GB}
