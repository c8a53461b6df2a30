package engine

import (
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
}

type linkEntry struct {
	rate    units.Rate // the last at which it worked
	bytes   units.Bytes
	busy    units.Seconds
	waiting units.Seconds
}

type spell struct{ from, to units.Seconds }

func newLinkLedger(setup *Setup) linkLedger {
	l := linkLedger{setup: setup, entries: make([]linkEntry, (setup.Devices()+1)*setup.Devices())}
	l.setRates(setup.Network)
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

func (l *linkLedger) setRates(network linkmodel.Network) {
	l.each(func(from, to int, e *linkEntry) {
		if rate := network.Rate(from, to); rate > 0 {
			e.rate = rate
		}
	})
}

// carry books a transfer to its links, and returns its bytes over wireless ones.
func (l *linkLedger) carry(t *admission.Transfer) (wireless units.Bytes) {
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
			e.busy += size.At(e.rate)
			if path.Nodes[hop] != linkmodel.Origin {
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

// streaming adds a request to the time in which the home was streaming. The
// requests of a timed trace finish in order of their ends.
func (l *linkLedger) streaming(v *Viewing, timed bool) {
	if !timed && v.Round != l.round {
		l.round, l.closed, l.spells = v.Round, l.elapsed(), l.spells[:0]
	}
	s := spell{v.Time, v.End()}
	for last := len(l.spells) - 1; last >= 0 && l.spells[last].to >= s.from; last-- {
		s = spell{min(s.from, l.spells[last].from), max(s.to, l.spells[last].to)}
		l.spells = l.spells[:last]
	}
	if s.to > s.from {
		l.spells = append(l.spells, s)
	}
}

func (l *linkLedger) elapsed() units.Seconds {
	total := l.closed
	for _, s := range l.spells {
		total += s.to - s.from
	}
	return total
}

func (l *linkLedger) use() []results.LinkUse {
	uses, elapsed := []results.LinkUse{}, l.elapsed()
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
