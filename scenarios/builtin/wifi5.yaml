# A present-day home: Wi-Fi 5 on one channel, a 36 Mbit/s line, HD and 4K video.
format: 1
name: wifi5
notes:
  - The link rates are illustrative Wi-Fi 5 throughputs; nobody measured this home.
devices:
  - {name: router, storage: 512GB, private: 12GB}
  - {name: tv, storage: 128GB, private: 32GB}
  - {name: console, storage: 1TB, private: 700GB}
  - {name: laptop, storage: 512GB, private: 350GB}
  - {name: tablet, storage: 128GB, private: 64GB}
links: # Mbit/s, from the device on the left
  router: {tv: 420, console: 260, laptop: 150, tablet: 40}
  tv: {router: 310, console: 350, laptop: 90}
  console: {router: 230, tv: 380, laptop: 170, tablet: 75}
  laptop: {router: 95, tv: 60, console: 140, tablet: 190}
  tablet: {router: 15, console: 45, laptop: 130}
medium: shared
broadband: 36
clips: 600
bit-rates: [6, 16] # HD and 4K
