# Each device evicts the clip that it played longest ago.
#
#   homenet sim uk1x --policy examples/policies/lru.star,domical-clip

def worth(device, clip, block):
    return clip.last_played
