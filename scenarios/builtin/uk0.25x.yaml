# The UK household with every wireless link at a quarter of its rate.
format: 1
name: uk0.25x
link-scale: 0.25
