package viewer

import (
	"homenet/admission"
	"homenet/internal/playback"
	"homenet/media"
	"homenet/units"
)

// askAgainAfter is the pause before a stretch that nobody could serve is asked for again.
const askAgainAfter units.Seconds = 0.25

// Reader is one open request of a player. Behind it the core finds holders, is
// admitted and recovers from faults; the reader only takes each piece in turn.
type Reader struct {
	viewing *viewing
	left    admission.Range
	wake    func()
	fetches []*fetch // the one that is being read, and perhaps the next
	begun   bool     // it has given some bytes
	waiting bool

	// While nobody can serve a patient reader, these say since when, and when it last asked.
	postponed          bool
	refusedAt, askedAt units.Seconds
}

// Step is what a Reader can do next.
type Step uint8

// The steps.
const (
	Wait    Step = iota // until it is woken
	Promise             // as Wait, but admission has said yes, and the player may be keeping an older request open until it hears so
	Read                // the bytes are in the store; answer with Gave or Missed
	Refuse              // nobody can serve it, and the viewing has failed
)

// Next says what to do for the next bytes, and for Read gives the piece that has them.
func (r *Reader) Next(now units.Seconds) (Step, admission.Range) {
	v := r.viewing
	v.viewer.now = now
	piece := v.viewer.config.Spool.At(v.clip, r.left.From)
	step := r.decide(piece)
	if step == Wait || step == Promise {
		v.awaited = v.awaited.Add(admission.Range{From: r.left.From, To: min(piece.To, r.left.To)})
		r.setWaiting(true)
	}
	if step == Refuse {
		v.failed = true
	}
	return step, piece
}

func (r *Reader) decide(piece admission.Range) Step {
	v := r.viewing
	if r.postponed && len(r.fetches) == 0 && v.viewer.now < r.askedAt+askAgainAfter {
		return Wait
	}
	r.keepFetching(piece)
	f := r.fetches[0]
	if !f.status.Booked {
		// Nothing is played before the verdict, so that a request which cannot be finished fails as a whole.
		if f.status.Failed {
			return r.postpone()
		}
		return Wait
	}
	r.postponed = false
	switch {
	case !r.begun && (f.status.Failed || f.status.Waiting && !r.isPatient()):
		return Refuse
	case v.spooled.Covers(piece) || v.viewer.core.Stored(v.clip).Covers(v.blocksOf(piece)):
		return Read
	case f.status.Failed:
		return Refuse
	case !v.viewer.core.Awaits(f.ticket, piece.From):
		r.dropFetches() // it was to come from the cache, which has lost it
		return r.decide(piece)
	case len(v.readers) > 1:
		return Promise
	}
	return Wait
}

// isPatient reports whether the reader outlasts a fault. Any does in mid-stream, and a named viewing between its requests too.
func (r *Reader) isPatient() bool {
	return r.begun || r.viewing.isNamed() && len(r.viewing.delivered) > 0
}

// postpone answers a refusal by admission.
func (r *Reader) postpone() Step {
	now := r.viewing.viewer.now
	if !r.isPatient() || r.postponed && now > r.refusedAt+playback.LongestStall {
		return Refuse
	}
	if !r.postponed {
		r.postponed, r.refusedAt = true, now
		r.viewing.sums.cuts++
	}
	r.askedAt = now
	r.dropFetches()
	return Wait
}

// keepFetching lets go of what has been read, and asks for the next stretch when half of the last has been.
func (r *Reader) keepFetching(piece admission.Range) {
	for len(r.fetches) > 0 && r.fetches[0].bytes.To <= piece.From {
		r.fetches[0].drop()
		r.fetches = r.fetches[1:]
	}
	from := piece.From
	if len(r.fetches) > 0 {
		last := r.fetches[len(r.fetches)-1]
		from = last.bytes.To
		if !last.committed || last.status.Failed || from >= r.left.To || from-piece.From > last.bytes.Size()/2 {
			return
		}
	}
	r.fetches = append(r.fetches, r.viewing.fetch(admission.Range{From: from, To: r.left.To}))
}

func (r *Reader) dropFetches() {
	for _, f := range r.fetches {
		f.drop()
	}
	r.fetches = nil
}

func (r *Reader) setWaiting(waiting bool) {
	r.waiting = waiting
	if v := r.viewing; r == v.followed {
		v.screen.wait(v.viewer.now, waiting)
	}
}

// Gave says that the player has been given its part of the piece that Next named.
func (r *Reader) Gave(now units.Seconds, piece admission.Range) {
	v := r.viewing
	v.viewer.now = now
	given := admission.Range{From: r.left.From, To: min(piece.To, r.left.To)}
	r.left.From, r.begun = given.To, true
	r.setWaiting(false)
	v.gave(given)
}

// Missed says that the piece that Next named was damaged or gone. It is fetched again.
func (r *Reader) Missed(now units.Seconds, piece admission.Range) {
	v := r.viewing
	v.viewer.now = now
	v.spooled = v.spooled.Remove(piece)
	r.dropFetches()
	if block := v.blocksOf(piece); v.viewer.core.Stored(v.clip).Covers(block) {
		v.viewer.core.Lose(now, v.clip, media.BlockSet{block})
	}
}

// Close ends the request, and frees at once whatever is still booked for it.
func (r *Reader) Close(now units.Seconds) {
	r.viewing.viewer.now = now
	r.viewing.leave(r)
	r.dropFetches()
}

// awaits says what stands between the reader and its next piece.
func (r *Reader) awaits() Awaited {
	switch {
	case r.postponed || len(r.fetches) > 0 && r.fetches[0].status.Waiting:
		return Server
	case len(r.fetches) == 0 || !r.fetches[0].status.Booked:
		return Admission
	case r.fetches[0].untilTurn() > 0:
		return Turn
	}
	return Video
}
