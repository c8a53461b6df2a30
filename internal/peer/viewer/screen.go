package viewer

import (
	"slices"

	"homenet/admission"
	"homenet/engine"
	"homenet/internal/ranges"
	"homenet/units"
)

const (
	// shortestStall is the shortest pause that counts.
	shortestStall units.Seconds = 0.1
	// shortestPlay is how long video must play between two pauses for them to be two stalls.
	shortestPlay units.Seconds = 1
	// longestGlance is how long a player may stay in one place and still be only looking about.
	longestGlance units.Seconds = 1
	// tailShare is how much of a clip's end may be its index.
	tailShare = 0.1
)

// screen stands in for the player's, which a device cannot see. It starts as soon as it has
// video, plays at the clip's mean rate, and stalls while it has none and the player is waiting for more.
//
// Before it plays, a player may look about the file: at the header, at an index in the tail, at where
// it was told to start. All its waiting until then is startup latency. The wait after a later jump is a stall.
type screen struct {
	size   units.Bytes // of the clip
	rate   units.Rate
	buffer units.Seconds

	now     units.Seconds // up to which waits are charged
	waiting bool          // the player is, for the device
	waited  units.Seconds // in all
	settled bool          // it has stopped looking about
	begun   bool          // it has played anything

	place place

	startup   units.Seconds
	stalls    []engine.Stall // only the last may be too short to count
	stalledTo units.Seconds
}

// place is where the player has been since its last jump.
type place struct {
	bytes   admission.Range // that it has had without a gap
	got     ranges.Set
	ahead   units.Seconds // of video, still to be played
	playing bool
	since   units.Seconds // when it came here, or began to play here
}

// pass charges the time up to now.
func (s *screen) pass(now units.Seconds) {
	from, elapsed := s.now, max(now-s.now, 0)
	s.now += elapsed
	var played units.Seconds
	if s.place.playing {
		played = min(elapsed, s.place.ahead)
		s.place.ahead -= played
	}
	if !s.waiting {
		return
	}
	s.waited += elapsed
	switch {
	case !s.place.playing && !s.settled:
		s.startup = s.waited
	case elapsed > played:
		s.stall(from+played, elapsed-played)
	}
}

func (s *screen) stall(at, length units.Seconds) {
	if len(s.stalls) == 0 || at >= s.stalledTo+shortestPlay {
		s.stalls = append(s.counted(), engine.Stall{At: at})
	}
	s.stalls[len(s.stalls)-1].Length += length
	s.stalledTo = at + length
}

func (s *screen) counted() []engine.Stall {
	if last := len(s.stalls) - 1; last >= 0 && s.stalls[last].Length < shortestStall {
		return s.stalls[:last]
	}
	return s.stalls
}

// wait says whether the player is waiting from now on.
func (s *screen) wait(now units.Seconds, waiting bool) {
	s.pass(now)
	s.waiting = waiting
}

// got takes some bytes that the player has been given.
func (s *screen) got(now units.Seconds, bytes admission.Range) {
	s.pass(now)
	p := &s.place
	p.got = p.got.Add(bytes)
	if next := slices.IndexFunc(p.got, func(r admission.Range) bool { return r.From <= p.bytes.To && p.bytes.To < r.To }); next >= 0 {
		s.endAt(p.got[next].To)
	}
	enough := p.ahead >= s.buffer || s.settled || p.bytes.To == s.size
	if !p.playing && p.ahead > 0 && enough {
		p.playing, p.since, s.begun = true, now, true
	}
}

func (s *screen) endAt(end units.Bytes) {
	s.place.ahead += (end - s.place.bytes.To).At(s.rate)
	s.place.bytes.To = end
}

// turnTo follows the player to the byte that it wants next. That is no jump if it has yet to play
// that byte: a player that hangs up loses what was on its way, and asks for it again.
func (s *screen) turnTo(now units.Seconds, offset units.Bytes) {
	s.pass(now)
	p := &s.place
	if offset <= p.bytes.To && (p.bytes.To-offset).At(s.rate) <= p.ahead {
		p.got = p.got.Remove(admission.Range{From: offset, To: p.bytes.To})
		s.endAt(offset)
		return
	}
	isGlance := !p.playing || now-p.since < longestGlance
	isTail := float64(p.bytes.From) >= (1-tailShare)*float64(s.size)
	s.settled = s.settled || !isGlance && !isTail
	if !s.settled {
		s.startup, s.stalls = s.waited, nil
	}
	s.place = place{bytes: admission.Range{From: offset, To: offset}, since: now}
}

// hasStarted reports whether a player that left now, while waiting, would have seen its video begin.
func (s *screen) hasStarted() bool {
	return s.settled || s.place.playing || s.begun && s.now-s.place.since < longestGlance
}

// starved returns how long the present wait for a start, or the present stall, has lasted.
func (s *screen) starved() (length units.Seconds, isStarved bool) {
	if !s.place.playing && !s.settled {
		return s.startup, s.waiting
	}
	last := len(s.stalls) - 1
	if last < 0 || s.now >= s.stalledTo+shortestPlay {
		return 0, false
	}
	return s.stalls[last].Length, s.stalls[last].Length >= shortestStall
}
