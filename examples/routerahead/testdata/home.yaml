# The TV plays one episode, and an hour later the phone plays the next.
policy: [domical-block, router-ahead]
devices:
  - {name: router, watches: false}
  - {name: tv}
  - {name: phone}
links:
  router: {tv: 80, phone: 80}
  tv: {router: 80}
  phone: {router: 80}
broadband: 8
cache-size: 10GB
cold: true
buffer: 4s
catalog: clips.csv
requests: requests.csv
clock: virtual
