package daemon

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/admission"
	"homenet/results"
	"homenet/units"
)

func TestWaitsOfAPlayer(t *testing.T) {
	// The clip lasts 100 s, and a part's bytes are given as seconds of it.
	part := func(from, to, asked, took, wait units.Seconds) fetched {
		return fetched{admission.Range{From: units.Mbps.Over(from), To: units.Mbps.Over(to)}, asked, took, wait}
	}
	for name, c := range map[string]struct {
		parts []fetched
		want  results.Outcome
	}{
		"one range": {[]fetched{part(0, 100, 0, 50, 0.25)}, results.Outcome{Startup: 0.25}},
		"segments at half speed need the whole shortfall first": {
			[]fetched{part(0, 4, 0, 8, 4), part(4, 8, 8, 8, 4), part(8, 12, 16, 8, 4)}, results.Outcome{Startup: 12},
		},
		"an index in the tail is part of starting, however long it takes": {
			[]fetched{part(0, 0.25, 0, 0.25, 0.125), part(96, 100, 0.25, 2, 0.125), part(0, 100, 2.25, 50, 0.5)}, results.Outcome{Startup: 2.75},
		},
		"so is going to where it was told to start": {
			[]fetched{part(0, 0.5, 0, 0.5, 0.125), part(40, 100, 0.5, 30, 1)}, results.Outcome{Startup: 1.5},
		},
		"requests that overlap are not waited for twice": {
			[]fetched{part(0, 1, 0, 3, 2), part(40, 100, 0.5, 30, 3)}, results.Outcome{Startup: 3.5},
		},
		"a jump past what has come is a stall": {
			[]fetched{part(0, 10, 0, 5, 0.25), part(60, 100, 5, 20, 2)}, results.Outcome{Startup: 0.25, Stalls: 1, Stalled: 2},
		},
		"once it plays, every jump is, unless it is answered at once": {
			[]fetched{part(0, 10, 0, 5, 0.25), part(95, 96, 5, 0.5, 0.5), part(50, 60, 5.5, 5, 1), part(0, 10, 11, 0, 0)},
			results.Outcome{Startup: 0.25, Stalls: 2, Stalled: 1.5},
		},
	} {
		w, got := waits{size: units.Mbps.Over(100), rate: units.Mbps}, results.Outcome{}
		for _, p := range c.parts {
			w.add(p, &got)
		}
		assert.Equal(t, c.want, got, name)
	}
}
