# Domical on whole clips, which gives the waits of domical-clip.
#
#   homenet run uk1x --policy examples/policies/domical.star,domical-clip

def worth(device, clip, block):
    return clip.popularity / clip.bytes

def spare(device, clip):
    return any([other.place < device.place for other in clip.holders])
