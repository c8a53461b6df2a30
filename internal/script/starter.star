# Evict what a better-connected device also holds, then the least requested per byte.
#
# This is a caching policy in Starlark, a dialect of Python. Every device runs it.
# Reports describe the policy by the first line above. Only worth is needed.
#
# A device has   name, place (0 is the best connected), cache_bytes, watches, gateway,
#                plays (how many clips it has played) and memory (a dict of its own).
# A clip has     name, bytes, mbps, seconds, blocks, next (a clip, or None),
#                requests (in the whole home), popularity (as --popularity has it),
#                last_played (device.plays when it was last played here; 0 is never),
#                holders (a list of devices), holders_of(block) and end_of(block), in seconds.
# A request has  viewer (a device's name), clip, seek and time, both in seconds.
#
# print(...) writes to the terminal, and math has log, exp, pow, sqrt and so on.

# True evicts single blocks, from the end of a clip. False keeps clips whole, and block is 0.
blocks = False

def worth(device, clip, block):
    """The lowest is evicted first. It should not rise along a clip."""
    return clip.requests / clip.bytes

def spare(device, clip):
    """A spare clip goes before all others. With a third parameter, it is asked about each block."""
    return any([other.place < device.place for other in clip.holders])

# Called when this device has played a clip, before it makes room.
#
# def played(device, clip):
#     device.memory[clip.name] = device.memory.get(clip.name, 0) + 1

# Called on every device for each request in the home, in a timed workload such as mesh-home's.
# It returns what to fetch ahead: clips, each with a stretch of it in seconds.
#
# def wants(device, request):
#     if request.viewer == device.name and request.clip.next:
#         return [(request.clip.next, 0, 120)]
#     return []
