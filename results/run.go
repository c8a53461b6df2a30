package results

import (
	"slices"

	"homenet/internal/stats"
	"homenet/media"
	"homenet/units"
)

// Engine names what played some requests.
type Engine string

// The two engines.
const (
	SimEngine  Engine = "sim"
	LiveEngine Engine = "live"
)

// Outcome is what became of one request. Its times mean nothing if it failed.
type Outcome struct {
	Startup  units.Seconds
	Promised units.Seconds // the startup latency that admission first gave
	Stalled  units.Seconds // the total length of its stalls
	Stalls   int32
	Failed   bool
	// SwitchedOff says that it failed because the viewer's own device was off.
	SwitchedOff bool
	// GaveUp says that the viewer left before playback began. Startup is how long it had waited.
	GaveUp bool
	// LocalStart says that the first block was in the viewer's own cache.
	LocalStart bool
	// ByPlayer says that a real player measured Startup, not a peer or the model.
	ByPlayer bool
}

// Wait returns the viewer's whole wait: its startup latency and its stalls.
func (o Outcome) Wait() units.Seconds { return o.Startup + o.Stalled }

// Played reports whether the viewer saw the video.
func (o Outcome) Played() bool { return !o.Failed && !o.GaveUp }

// Run is one policy played by one engine. If it was interrupted, it has the
// requests up to the first that had not finished.
type Run struct {
	Metrics  Metrics
	Catalog  *media.Catalog // names the requests' clips
	Requests []media.Request
	Outcomes []Outcome // one for each request, those of the warm-up too
	// HardRounds are the few rounds with the most waiting, by their numbers. In
	// a timed trace they go by the index of the request that waited.
	HardRounds map[int]*Round
}

// Comparison is how much longer viewers waited under policy A than under B, stalls included.
type Comparison struct {
	Engine     Engine `json:"engine"`
	A          string `json:"a"`
	B          string `json:"b"`
	Requests   int    `json:"requests"` // those that failed under neither
	Difference Number `json:"difference_s"`
	CI95       Number `json:"ci95"` // half-width, by batch means of the paired differences
	// These count the requests that one policy failed and the other played. Difference leaves them out.
	FailedOnlyA int `json:"failed_only_a"`
	FailedOnlyB int `json:"failed_only_b"`
	// Unplayed is set if some viewer gave up under either policy. It then ranks them, ahead of Difference.
	Unplayed *ShareDifference `json:"unplayed,omitempty"`
}

// ShareDifference is by how much a share of the requests is larger under policy A than under B.
type ShareDifference struct {
	Difference Number `json:"difference"`
	CI95       Number `json:"ci95"` // half-width, by batch means of the paired differences
}

// Compare pairs two policies' runs of the same requests, after their warm-up.
func Compare(engine Engine, nameA, nameB string, a, b *Run) Comparison {
	c := Comparison{Engine: engine, A: nameA, B: nameB}
	end := min(len(a.Outcomes), len(b.Outcomes))
	differences := make([]float64, 0, end)
	first := min(max(a.Metrics.WarmUpRequests, b.Metrics.WarmUpRequests), end)
	c.Unplayed = compareUnplayed(a.Outcomes[first:end], b.Outcomes[first:end])
	for i := first; i < end; i++ {
		switch underA, underB := a.Outcomes[i], b.Outcomes[i]; {
		case !underA.Failed && !underB.Failed:
			differences = append(differences, float64(underA.Wait()-underB.Wait()))
		case !underB.Failed:
			c.FailedOnlyA++
		case !underA.Failed:
			c.FailedOnlyB++
		}
	}
	interval := stats.BatchMeans(differences)
	c.Requests, c.Difference, c.CI95 = len(differences), Number(interval.Mean), Number(interval.Half)
	return c
}

// compareUnplayed pairs the requests that gave up or failed. It returns nil if nobody gave up.
func compareUnplayed(a, b []Outcome) *ShareDifference {
	gaveUp := func(o Outcome) bool { return o.GaveUp }
	if !slices.ContainsFunc(a, gaveUp) && !slices.ContainsFunc(b, gaveUp) {
		return nil
	}
	differences := make([]float64, len(a))
	for i := range differences {
		if !a[i].Played() {
			differences[i]++
		}
		if !b[i].Played() {
			differences[i]--
		}
	}
	interval := stats.BatchMeans(differences)
	return &ShareDifference{Difference: Number(interval.Mean), CI95: Number(interval.Half)}
}
