package marginal

import (
	"math"

	"homenet/device"
	"homenet/media"
)

const (
	// surprise is the share of requests that a forecast leaves to all clips alike.
	surprise = 0.05
	// scoreMemory is how many requests the forecasts are judged over.
	scoreMemory = 1000
	// clearLead is the lead, in log-likelihood, at which fading counts replace plain ones.
	clearLead = 20
	// largestStep keeps the fading counts within a float32.
	largestStep = 1e20
)

// forecast estimates popularity from the requests seen. Plain counts are best
// while tastes stay the same, but would fill the caches with last month's
// programmes for good. So it also keeps counts that fade, and uses those if
// they have clearly been better at predicting the next request.
type forecast struct {
	fading [3]fading
	plain  float64 // the number of requests seen
	chosen *fading // nil for plain counts
	floor  float64 // of the chosen counts, for a clip that has none
	stale  bool    // the chosen counts have changed their scale
}

// fading counts each request for more than the one before, which keeps old counts in order untouched.
type fading struct {
	counts              []float32
	growth, step, total float64
	lead                float64 // over plain counts
}

func newForecast(home *device.Home) *forecast {
	f, clips := &forecast{}, home.Catalog().Len()
	for i, halfLife := range [...]float64{30, 300, 3000} {
		f.fading[i] = fading{counts: make([]float32, clips), growth: math.Exp2(1 / halfLife), step: 1}
	}
	return f
}

// see scores each forecast on a request that the home has just counted, and then counts it too.
func (f *forecast) see(home *device.Home, clip media.ClipID) {
	chance := func(count, total float64) float64 {
		return (1-surprise)*min(count/max(total, 1e-30), 1) + surprise/float64(home.Catalog().Len())
	}
	plain := chance(float64(home.Requests(clip)-1), f.plain)
	f.plain++
	for i := range f.fading {
		c := &f.fading[i]
		c.lead += math.Log(chance(float64(c.counts[clip]), c.total)/plain) - c.lead/scoreMemory
		c.step *= c.growth
		c.counts[clip] += float32(c.step)
		c.total += c.step
		if c.step > largestStep {
			for clip := range c.counts {
				c.counts[clip] /= float32(c.step)
			}
			c.total, c.step, f.stale = c.total/c.step, 1, f.stale || c == f.chosen
		}
	}
}

// choose picks the counts to use from now on.
func (f *forecast) choose() {
	f.chosen, f.stale = nil, false
	lead := float64(clearLead)
	for i := range f.fading {
		if c := &f.fading[i]; c.lead > lead {
			f.chosen, lead, f.floor = c, c.lead, surprise*c.total/float64(len(c.counts))
		}
	}
}

// popularity is in proportion to a clip's chance of being requested, which is never 0.
func (f *forecast) popularity(home *device.Home, clip media.ClipID) float64 {
	if f.chosen != nil {
		return float64(f.chosen.counts[clip]) + f.floor
	}
	return float64(home.Requests(clip) + 1)
}
