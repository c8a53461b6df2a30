package results

import (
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
}

// Wait returns the viewer's whole wait: its startup latency and its stalls.
func (o Outcome) Wait() units.Seconds { return o.Startup + o.Stalled }

// Run is one policy played by one engine. If it was interrupted, it has the
// requests up to the first that had not finished.
type Run struct {
	Metrics  Metrics
	Catalog  *media.Catalog // names the requests' clips
	Requests []media.Request
	Outcomes []Outcome // one for each request
}

// Comparison is how much longer viewers waited under policy A than under B.
type Comparison struct {
	Engine     Engine `json:"engine"`
	A          string `json:"a"`
	B          string `json:"b"`
	Requests   int    `json:"requests"` // those that both played
	Difference Number `json:"difference_s"`
	CI95       Number `json:"ci95"` // half-width, by batch means of the paired differences
}

// Compare pairs two policies' runs of the same requests.
func Compare(engine Engine, nameA, nameB string, a, b *Run) Comparison {
	differences := make([]float64, 0, min(len(a.Outcomes), len(b.Outcomes)))
	for i := range cap(differences) {
		if !a.Outcomes[i].Failed && !b.Outcomes[i].Failed {
			differences = append(differences, float64(a.Outcomes[i].Startup-b.Outcomes[i].Startup))
		}
	}
	interval := stats.BatchMeans(differences)
	return Comparison{engine, nameA, nameB, len(differences), Number(interval.Mean), Number(interval.Half)}
}
