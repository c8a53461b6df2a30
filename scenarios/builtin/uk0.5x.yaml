# The UK household with every wireless link at half its rate.
format: 1
name: uk0.5x
link-scale: 0.5
