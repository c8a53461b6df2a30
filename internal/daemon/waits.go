package daemon

import (
	"homenet/admission"
	"homenet/results"
	"homenet/units"
)

const (
	// shortestJump is the shortest wait after a jump that counts as a stall.
	shortestJump units.Seconds = 0.1
	// longestGlance is how long a player may stay in one place and still be only looking about.
	longestGlance units.Seconds = 1
	// tailShare is how much of a clip's end may be its index.
	tailShare = 0.1
)

// waits works out a player's startup latency and stalls from the parts that were fetched for it, since a device cannot see the screen.
//
// Parts that follow each other, as a playlist's segments do, make a stretch. Its wait is that of a player which asks
// for each part as soon as it has the last. Before it plays, a player looks about the file: at the header, at an index
// in the tail, at where it was told to start. The time that those stretches took belongs to the startup latency.
// The wait of the first stretch that is played ends it, and the wait of each later one is a stall.
type waits struct {
	size units.Bytes // of the clip
	rate units.Rate

	begun   bool
	playing bool          // it has stopped looking about
	looking units.Seconds // what that took
	stretch stretch
}

type stretch struct {
	bytes admission.Range
	asked units.Seconds // when it began
	took  units.Seconds // to fetch it
	wait  units.Seconds
}

// fetched is what waits needs to know of a part.
type fetched struct {
	bytes admission.Range // up to the first byte that never came
	asked units.Seconds
	took  units.Seconds
	wait  units.Seconds // for a player of this part alone
}

// add takes in the next part, and brings an outcome up to date.
func (w *waits) add(part fetched, outcome *results.Outcome) {
	if !w.follows(part) {
		w.jump(part)
	}
	s := &w.stretch
	before, ahead := s.wait, (part.bytes.From - s.bytes.From).At(w.rate)
	s.wait = max(s.wait, s.took+part.wait-ahead)
	s.took += part.took
	s.bytes.To = part.bytes.To
	switch {
	case !w.playing:
		outcome.Startup = w.looking + s.wait
	case before >= shortestJump:
		outcome.Stalled += s.wait - before
	case s.wait >= shortestJump:
		outcome.Stalls++
		outcome.Stalled += s.wait
	}
}

// follows allows an overlap: a range that ends inside a piece leaves that piece to be asked for again.
func (w *waits) follows(part fetched) bool {
	return w.begun && part.bytes.From > w.stretch.bytes.From && part.bytes.From <= w.stretch.bytes.To
}

// jump ends a stretch, and begins the next at a part.
func (w *waits) jump(part fetched) {
	if last := w.stretch; w.begun && !w.playing {
		isGlance := part.asked-last.asked-last.wait < longestGlance
		isTail := float64(last.bytes.From) >= (1-tailShare)*float64(w.size)
		w.playing = !isGlance && !isTail
		w.looking += min(last.took, max(part.asked-last.asked, 0)) // a player may ask for the next before it drops the last
	}
	w.begun, w.stretch = true, stretch{bytes: part.bytes, asked: part.asked}
}
