# LRU on blocks, which fetches the start of the next episode while this one plays.
#
#   homenet sim mesh-home --policy examples/policies/next-episode.star,domical-block

blocks = True

def worth(device, clip, block):
    return clip.last_played

def wants(device, request):
    if request.viewer == device.name and request.clip.next:
        return [(request.clip.next, 0, 120)]
    return []
