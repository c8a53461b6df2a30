package marginal

import (
	"math"
	"slices"

	"homenet/device"
	"homenet/media"
)

const (
	// surprise is the share of requests that a forecast leaves to all clips alike.
	surprise = 0.05
	// scoreMemory is how many requests the forecasts are judged over.
	scoreMemory = 1000
	// largestStep keeps the fading counts within a float32.
	largestStep = 1e20
)

// history is the requests heard, as counts that fade at three speeds.
type history struct {
	fading   [3]fading
	requests int
}

// fading counts each request for more than the one before, which keeps old counts in order untouched.
type fading struct {
	counts              []float32
	growth, step, total float64
	lead                float64 // over plain counts, in log-likelihood
	rescalings          int
}

func newHistory(clips int) *history {
	h := &history{}
	for i, halfLife := range [...]float64{30, 300, 3000} {
		h.fading[i] = fading{counts: make([]float32, clips), growth: math.Exp2(1 / halfLife), step: 1}
	}
	return h
}

func (h *history) clone() *history {
	c := *h
	for i := range c.fading {
		c.fading[i].counts = slices.Clone(h.fading[i].counts)
	}
	return &c
}

// add scores each kind of count on a request that the home has just counted, and then counts it too.
func (h *history) add(home *device.Home, clip media.ClipID) {
	chance := func(count, total float64) float64 {
		return (1-surprise)*min(count/max(total, 1e-30), 1) + surprise/float64(home.Catalog().Listed())
	}
	plain := chance(float64(home.Requests(clip)-1), float64(h.requests))
	h.requests++
	for i := range h.fading {
		f := &h.fading[i]
		f.lead += math.Log(chance(float64(f.counts[clip]), f.total)/plain) - f.lead/scoreMemory
		f.count(clip)
	}
}

func (f *fading) count(clip media.ClipID) {
	f.step *= f.growth
	f.counts[clip] += float32(f.step)
	f.total += f.step
	if f.step > largestStep {
		for clip := range f.counts {
			f.counts[clip] /= float32(f.step)
		}
		f.total /= f.step
		f.step = 1
		f.rescalings++
	}
}
