package satsiou

import (
	"math"
	"math/bits"
	"slices"

	"homenet/units"
)

// entry is a video's place in a tournament.
type entry struct {
	video  *video
	weight float64
	last   units.Seconds
	turn   int64 // the number of its last request, which settles ties
}

func (e *entry) value(now units.Seconds) float64 { return Value(e.weight, now-e.last) }

func (e *entry) worthLess(other *entry, now units.Seconds) bool {
	if a, b := e.value(now), other.value(now); a != b {
		return a < b
	}
	return e.turn < other.turn
}

// tournament finds the least valued entry without examining them all. Values
// change with time, but two entries change places at most once, so each match
// records until when its result stands (a kinetic tournament). Time must not go back.
type tournament struct {
	entries []entry // by seat; its length is a power of two
	matches []match // 1 is the final, and len(entries)+seat is a seat
}

type match struct {
	least int32 // a seat, or −1
	until units.Seconds
}

const (
	replay  = units.Seconds(-math.MaxFloat64)
	forever = units.Seconds(math.MaxFloat64)
)

// set puts an entry in a seat; one with no video empties it.
func (t *tournament) set(seat int32, e entry) {
	for int(seat) >= len(t.entries) {
		t.grow()
	}
	t.entries[seat] = e
	i := len(t.entries) + int(seat)
	t.matches[i].least = seat
	if e.video == nil {
		t.matches[i].least = -1
	}
	for i /= 2; i > 0 && t.matches[i].until != replay; i /= 2 {
		t.matches[i].until = replay
	}
}

func (t *tournament) grow() {
	old := t.entries
	t.entries = make([]entry, max(2, 2*len(old)))
	t.matches = make([]match, 2*len(t.entries))
	for i := range t.matches {
		t.matches[i] = match{-1, forever}
	}
	for seat, e := range old {
		t.set(int32(seat), e)
	}
}

// least returns the least valued entry, whose video is nil if there is none.
func (t *tournament) least(now units.Seconds) entry {
	if len(t.entries) == 0 {
		return entry{}
	}
	if t.matches[1].until < now {
		t.play(1, now)
	}
	if seat := t.matches[1].least; seat >= 0 {
		return t.entries[seat]
	}
	return entry{}
}

// stalest returns up to n entries, least recent first, reusing buffer. All
// weights must be equal, so that the least recent wins each match.
func (t *tournament) stalest(now units.Seconds, n int, buffer []entry) []entry {
	if t.least(now).video == nil {
		return buffer[:0]
	}
	return t.collect(1, n, buffer[:0])
}

// collect merges into found the entries under match i that are among the n stalest.
func (t *tournament) collect(i, n int, found []entry) []entry {
	seat := t.matches[i].least
	if seat < 0 || len(found) == n && t.entries[seat].turn > found[n-1].turn {
		return found
	}
	winner := t.entries[seat]
	found = found[:min(len(found), n-1)]
	at := len(found)
	for at > 0 && found[at-1].turn > winner.turn {
		at--
	}
	found = slices.Insert(found, at, winner)
	// Every other entry lost to the winner on its way up, the best of them last.
	place := len(t.entries) + int(seat)
	for above := bits.Len(uint(place)) - bits.Len(uint(i)) - 1; above >= 0; above-- {
		found = t.collect(place>>above^1, n, found)
	}
	return found
}

func (t *tournament) play(i int, now units.Seconds) {
	for child := 2 * i; child <= 2*i+1; child++ {
		if t.matches[child].until < now {
			t.play(child, now)
		}
	}
	left, right := t.matches[2*i], t.matches[2*i+1]
	result := match{max(left.least, right.least), min(left.until, right.until)}
	if left.least >= 0 && right.least >= 0 {
		low, high := &t.entries[left.least], &t.entries[right.least]
		result.least = left.least
		if high.worthLess(low, now) {
			low, high, result.least = high, low, right.least
		}
		result.until = min(result.until, staysBelow(low, high, now))
	}
	t.matches[i] = result
}

// staysBelow returns a time until which low is sure to be worth less than high.
// It errs early, so that rounding costs a replay and never a wrong victim.
func staysBelow(low, high *entry, now units.Seconds) units.Seconds {
	if low.weight <= high.weight && low.turn < high.turn {
		return forever
	}
	const margin = 1 - 1e-9
	lead := float64(now-low.last)*high.weight*margin - float64(now-high.last)*low.weight
	closing := low.weight - high.weight*margin
	switch {
	case lead <= 0:
		return now
	case closing <= 0:
		return forever
	}
	return now + units.Seconds(lead/closing)
}
