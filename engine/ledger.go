package engine

import (
	"slices"
	"sort"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/units"
)

// linkLedger adds up what each link carried and how much waiting it caused.
type linkLedger struct {
	setup   *Setup
	entries []linkEntry // by sender, the origin first, then receiver
	waiting units.Seconds

	// The time in which any stream ran: closed spells, and those that may still grow.
	round  int32
	closed units.Seconds
	spells []spell

	longestCounted units.Seconds // the most that any live link was busy
}

type linkEntry struct {
	rates   []rateSince // in order; the first holds from the start
	bytes   units.Bytes
	busy    units.Seconds
	waiting units.Seconds
}

// rateSince is a link's rate from one moment until the next change.
type rateSince struct {
	round int
	time  units.Seconds
	rate  units.Rate
}

type spell struct{ from, to units.Seconds }

func newLinkLedger(setup *Setup) linkLedger {
	l := linkLedger{setup: setup, entries: make([]linkEntry, (setup.Devices()+1)*setup.Devices())}
	l.setRates(setup.Network, -1, 0)
	return l
}

func (l *linkLedger) entry(from, to int) *linkEntry {
	return &l.entries[(from-linkmodel.Origin)*l.setup.Devices()+to]
}

func (l *linkLedger) each(visit func(from, to int, e *linkEntry)) {
	for from := linkmodel.Origin; from < l.setup.Devices(); from++ {
		for to := range l.setup.Devices() {
			visit(from, to, l.entry(from, to))
		}
	}
}

// setRates notes the links' rates from some moment on. A broken link carries nothing, so it keeps its last.
func (l *linkLedger) setRates(network linkmodel.Network, round int, time units.Seconds) {
	l.each(func(from, to int, e *linkEntry) {
		rate := network.Rate(from, to)
		if rate > 0 && (len(e.rates) == 0 || e.rates[len(e.rates)-1].rate != rate) {
			e.rates = append(e.rates, rateSince{round, time, rate})
		}
	})
}

// timeToSend returns how long the link works to send some bytes that are spread
// evenly over a transfer, each at the rate of its own moment.
func (e *linkEntry) timeToSend(size units.Bytes, round int, t *admission.Transfer) (busy units.Seconds) {
	if len(e.rates) == 1 {
		return size.At(e.rates[0].rate)
	}
	later := sort.Search(len(e.rates), func(i int) bool {
		return e.rates[i].round > round || e.rates[i].round == round && e.rates[i].time > t.Start
	})
	rate, from, left := e.rates[max(later-1, 0)].rate, t.Start, units.Seconds(1)
	for _, change := range e.rates[later:] {
		if change.round != round || change.time >= t.End {
			break
		}
		share := (change.time - from) / (t.End - t.Start)
		busy += share * size.At(rate)
		rate, from, left = change.rate, change.time, left-share
	}
	return busy + left*size.At(rate)
}

// carry books a transfer to its links, and returns its bytes over wireless ones.
func (l *linkLedger) carry(t *admission.Transfer, round int) (wireless units.Bytes) {
	left := t.Bytes.Size()
	for i, path := range t.Paths {
		size := left
		if i < len(t.Paths)-1 {
			size = units.Bytes(float64(t.Bytes.Size()) * float64(path.Rate/t.Rate))
		}
		left -= size
		for hop, to := range path.Nodes[1:] {
			e := l.entry(path.Nodes[hop], to)
			e.bytes += size
			e.busy += e.timeToSend(size, round, t)
			if l.setup.Network.Wireless(path.Nodes[hop], to) {
				wireless += size
			}
		}
	}
	return wireless
}

func (l *linkLedger) blame(causes []admission.Blame) {
	for _, cause := range causes {
		l.entry(cause.From, cause.To).waiting += cause.Wait
		l.waiting += cause.Wait
	}
}

// count adds what a live link's sender counted.
func (l *linkLedger) count(from, to int, bytes units.Bytes, busy units.Seconds) {
	e := l.entry(from, to)
	e.bytes += bytes
	e.busy += busy
	l.longestCounted = max(l.longestCounted, e.busy)
}

// streaming adds a request to the time in which the home was streaming.
func (l *linkLedger) streaming(v *Viewing, timed bool) {
	if !timed && v.Round != l.round {
		l.round, l.closed, l.spells = v.Round, l.elapsed(), l.spells[:0]
	}
	s := spell{v.Time, v.End()}
	if s.to <= s.from {
		return
	}
	// Requests mostly finish in order of their ends, so the search starts at the back.
	end := len(l.spells)
	for end > 0 && l.spells[end-1].from > s.to {
		end--
	}
	first := end
	for ; first > 0 && l.spells[first-1].to >= s.from; first-- {
		s = spell{min(s.from, l.spells[first-1].from), max(s.to, l.spells[first-1].to)}
	}
	l.spells = slices.Replace(l.spells, first, end, s)
}

func (l *linkLedger) elapsed() units.Seconds {
	total := l.closed
	for _, s := range l.spells {
		total += s.to - s.from
	}
	return total
}

func (l *linkLedger) use() []results.LinkUse {
	// A live link may go on sending for a moment after its viewer has given up.
	uses, elapsed := []results.LinkUse{}, max(l.elapsed(), l.longestCounted)
	l.each(func(from, to int, e *linkEntry) {
		if e.bytes > 0 || e.waiting > 0 {
			uses = append(uses, results.LinkUse{
				From: l.setup.Name(from), To: l.setup.Name(to), Bytes: e.bytes,
				Busy: ratio(e.busy, elapsed), WaitShare: ratio(e.waiting, l.waiting),
			})
		}
	})
	return uses
}
