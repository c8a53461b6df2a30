package device

import "homenet/units"

// CacheSize returns the size that a device's cache had at the start, or 0 if this Home was never told.
func (h *Home) CacheSize(device int) units.Bytes { return max(h.demand.caches[device], 0) }
