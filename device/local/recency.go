package local

import "homenet/media"

// history keeps the last two request times of every clip, cached or not, so K is 2.
type history struct {
	now   float64
	times [][2]float64 // by clip: the latest, then the one before; 0 is never
}

func newHistory(cache Cache) history {
	return history{times: make([][2]float64, cache.Catalog().Len())}
}

func (h *history) Requested(clip media.ClipID) {
	h.now++
	h.times[clip] = [2]float64{h.now, h.times[clip][0]}
}

func (*history) Evicted(media.ClipID) {}
func (*history) Drifts() bool         { return false }

type lru struct{ history }

// LRU evicts the clip that was requested longest ago.
func LRU(cache Cache) Ordering { return &lru{newHistory(cache)} }

func (o *lru) Score(clip media.ClipID) float64 { return o.times[clip][0] }

type lruK struct{ history }

// LRUK is LRU-2 (O'Neil, O'Neil and Weikum): it evicts the clip whose request
// before last is oldest. Clips requested only once go before all others, by LRU.
func LRUK(cache Cache) Ordering { return &lruK{newHistory(cache)} }

func (o *lruK) Score(clip media.ClipID) float64 {
	if times := o.times[clip]; times[1] == 0 {
		return -1 / (1 + times[0])
	}
	return o.times[clip][1]
}

type dynSimple struct {
	history
	catalog *media.Catalog
}

// DynSimple evicts the lowest f/size, where f is the rate of a clip's last two
// requests up to now. A clip with one request is rated over the whole run.
func DynSimple(cache Cache) Ordering { return &dynSimple{newHistory(cache), cache.Catalog()} }

func (*dynSimple) Drifts() bool { return true }

func (o *dynSimple) Score(clip media.ClipID) float64 {
	requests := 0.0
	for _, t := range o.times[clip] {
		requests += min(t, 1)
	}
	return requests / (o.now + 1 - o.times[clip][1]) / float64(o.catalog.Clip(clip).Size())
}
