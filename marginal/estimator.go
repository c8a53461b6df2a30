package marginal

import (
	"slices"

	"homenet/device"
	"homenet/media"
)

// Prices are estimated again after this many requests a viewer, and an eighth
// of all that were heard: often while the caches settle, then rarely.
const (
	shortestInterval = 10
	longestInterval  = 2000
)

const (
	// sampleSize is how many requests an estimate of the load rests on.
	sampleSize = 1024
	// clearLead is the lead, in log-likelihood, at which fading counts replace plain ones.
	clearLead = 20
	// homeCounts stands for the Home's plain counts in place of one of the history's counts.
	homeCounts = -1
	// wholeClipShare is what a whole clip is worth at an availability weight of a
	// half, as a share of the waiting that the mean clip's absence causes.
	wholeClipShare = 0.25
)

// estimator follows the requests in a home, and from time to time estimates
// popularity and prices afresh. It acts only when it hears a request, so all
// that have heard the same ones agree, whether or not they are in one process.
type estimator struct {
	commons *commons
	history *history
	recent  []request // the last sampleSize, as a ring
	due     int       // the number of requests heard at which to estimate again

	chosen     int     // which of the history's counts, or homeCounts
	floor      float64 // is added to the chosen counts, so that no clip is worthless
	rescalings int     // of the chosen counts, when they were chosen

	// If the user has chosen scores for f, these are all clips' scores, and all their counts, each in rising order.
	scores, counts []float64

	// These two are kept only for a start-up buffer.
	stops stops
	total float64 // of all clips' popularity

	prices    *prices // nil before the first estimate
	wholeClip float64 // the worth of having one, in the units of popularity × waiting
}

func newEstimator(c *commons, clips int) *estimator {
	return &estimator{commons: c, history: newHistory(clips), chosen: homeCounts}
}

func (e *estimator) clone() *estimator {
	c := *e
	c.history, c.recent = e.history.clone(), slices.Clone(e.recent)
	c.stops.open = slices.Clone(e.stops.open)
	for i := range c.recent {
		c.recent[i].runs = slices.Clone(c.recent[i].runs)
	}
	return &c
}

// hear takes note of a request that the home has just counted.
func (e *estimator) hear(home *device.Home, clip media.ClipID) {
	if len(e.recent) < sampleSize {
		e.recent = append(e.recent, request{})
	}
	oldest := &e.recent[e.history.requests%sampleSize]
	*oldest = request{clip, appendRuns(oldest.runs[:0], home.Catalog(), clip, home.Holders(clip)), sittingOf(home, clip)}
	resumed := false
	if seen := home.Latest(); seen.Clip == clip && e.commons.tuning.buffer > 0 {
		resumed = e.stops.hear(seen, home.Catalog().Blocks(clip), e.history.requests+1)
	}
	if resumed {
		e.history.requests++ // it is the same viewing, and says nothing of who will start the clip
	} else {
		e.history.add(home, clip)
	}

	moved := e.prices == nil || !e.prices.describes(home.Layout(), home.Catalog())
	rescaled := e.chosen != homeCounts && e.history.fading[e.chosen].rescalings != e.rescalings
	if moved || rescaled || e.history.requests >= e.due {
		e.estimate(home)
	}
}

// estimate takes the load from the latest requests as they were served, which
// popularity alone would understate where clips are new. Until it has heard
// enough of them, it draws the rest by popularity.
func (e *estimator) estimate(home *device.Home) {
	heard, devices := e.history.requests, len(viewersIn(home))
	e.due = heard + min(shortestInterval*devices+heard/8, longestInterval*devices)
	e.chooseCounts(home)
	e.calibrate(home)

	sample := append(e.draw(home, sampleSize-len(e.recent)), e.recent...)
	company := allAtOnce()
	if buffer := e.commons.tuning.buffer; buffer > 0 {
		company, e.total = companyOf(e.recent, devices, buffer), e.totalPopularity(home)
	}
	e.prices = newPrices(e.commons.topology(home), sample, company, e.prices)
	if t := e.commons.tuning; t.availability > 0 {
		meanPopularity := e.totalPopularity(home) / float64(home.Catalog().Listed())
		e.wholeClip = wholeClipShare * meanPopularity * e.prices.waitingIfAbsent(sample, t)
	}
}

// draw returns some requests in proportion to popularity. It walks the
// catalogue, and takes a clip each time that the popularity passed makes up a further request.
func (e *estimator) draw(home *device.Home, size int) (sample []request) {
	if size == 0 {
		return nil
	}
	catalog, perRequest := home.Catalog(), e.totalPopularity(home)/float64(size)
	passed := 0.5
	for clip := range media.ClipID(catalog.Listed()) {
		passed += e.popularity(home, clip) / perRequest
		for len(sample) < int(passed) {
			sample = append(sample, request{clip: clip, runs: appendRuns(nil, catalog, clip, home.Holders(clip))})
		}
	}
	return sample
}

// chooseCounts picks the counts to use. Plain counts are best while
// tastes stay the same, but would fill the caches with last month's programmes
// for good. So it takes counts that fade if they have clearly been better at
// predicting the next request.
func (e *estimator) chooseCounts(home *device.Home) {
	e.chosen, e.floor = homeCounts, 1
	lead := float64(clearLead)
	for i, f := range e.history.fading {
		if f.lead > lead {
			e.chosen, lead = i, f.lead
			e.floor = surprise * f.total / float64(home.Catalog().Listed())
			e.rescalings = f.rescalings
		}
	}
}

// calibrate prepares to turn scores into counts. Scores put clips in order, but
// are far from proportional to their chances, and a second copy of one clip must
// be weighed against a first copy of another.
func (e *estimator) calibrate(home *device.Home) {
	e.scores, e.counts = nil, nil
	if home.PopularitySource() == device.ByCount {
		return
	}
	for clip := range media.ClipID(home.Catalog().Listed()) {
		e.scores = append(e.scores, home.Popularity(clip))
		e.counts = append(e.counts, e.count(home, clip))
	}
	slices.Sort(e.scores)
	slices.Sort(e.counts)
}

// popularity is in proportion to a clip's chance of being requested, which is
// never 0. Under scores, the clip with the kth best gets the kth highest count.
func (e *estimator) popularity(home *device.Home, clip media.ClipID) float64 {
	if e.scores == nil {
		return e.count(home, clip)
	}
	score := home.Popularity(clip)
	place, _ := slices.BinarySearch(e.scores, score)
	const tieBreak = 1e-6 // keeps the scores' order within one count
	return e.counts[min(place, len(e.counts)-1)] * (1 + tieBreak*score/(1+score))
}

func (e *estimator) count(home *device.Home, clip media.ClipID) float64 {
	if e.chosen == homeCounts {
		return float64(home.Requests(clip)) + e.floor
	}
	return float64(e.history.fading[e.chosen].counts[clip]) + e.floor
}

func (e *estimator) totalPopularity(home *device.Home) (total float64) {
	for clip := range media.ClipID(home.Catalog().Listed()) {
		total += e.popularity(home, clip)
	}
	return total
}
