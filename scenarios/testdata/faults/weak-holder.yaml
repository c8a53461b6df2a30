format: 1
links: weak-holder-links.csv
catalog: clips.csv
requests: weak-holder.csv
cold: true
cache-size: 10GB
policy: [domical-clip]
