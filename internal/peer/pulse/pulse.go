// Package pulse is the failure detector of a standing home. Neighbours exchange
// heartbeats. Each node reports its own links and which neighbours it hears, and
// these reports spread through the home; a link counts while both its ends hear
// each other. Like the peer's core it is a state machine, which is given the time.
package pulse

import (
	"maps"
	"slices"

	"homenet/internal/hash"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/linkmodel"
	"homenet/units"
)

// The detector's times.
const (
	// Tick is how often Detector.Tick is to be called. News waits for it, and so travels in batches.
	Tick units.Seconds = 0.025
	// Beat is the time between heartbeats.
	Beat units.Seconds = 0.5
	// Silence is how long a neighbour may go unheard before it is taken for dead.
	Silence units.Seconds = 2
)

// Config describes a node's place in its home.
type Config struct {
	Node int
	Life topology.Life
	// Network is the home as it was planned. The detector takes all from it but the rates, which the reports give.
	Network linkmodel.Network
}

// Detector is not safe for concurrent use.
type Detector struct {
	config     Config
	neighbours map[int]*neighbour
	reports    map[int]*wire.Report // by node, its own too
	news       map[int]bool         // the nodes whose reports have changed since the last tick

	started, lastTick, nextBeat, changedAt units.Seconds
	stale                                  bool // the view may no longer match the reports
	fingerprint                            topology.Fingerprint
}

type neighbour struct {
	rate    units.Rate // to it
	heardAt units.Seconds
	heard   bool
	isNew   bool // it has yet to be told what it cannot hear for itself
	differs bool // its reports are not the same as these
}

// Message is a pulse for one neighbour.
type Message struct {
	To    int
	Pulse *wire.Pulse
}

// New returns a detector with no neighbours.
func New(config Config, now units.Seconds) *Detector {
	return &Detector{
		config: config, neighbours: map[int]*neighbour{}, reports: map[int]*wire.Report{}, news: map[int]bool{},
		started: now, lastTick: now,
	}
}

// SetLinks gives the rate to each neighbour, which is 0 where only the neighbour can send.
func (d *Detector) SetLinks(rates map[int]units.Rate) {
	maps.DeleteFunc(d.neighbours, func(node int, _ *neighbour) bool {
		_, still := rates[node]
		return !still
	})
	for node, rate := range rates {
		if d.neighbours[node] == nil {
			d.neighbours[node] = &neighbour{}
			d.nextBeat = 0
		}
		d.neighbours[node].rate = rate
	}
}

// Receive takes a pulse from a neighbour.
func (d *Detector) Receive(now units.Seconds, from int, pulse *wire.Pulse) {
	n := d.neighbours[from]
	if n == nil {
		return
	}
	n.isNew = n.isNew || !n.heard
	n.heard, n.heardAt = true, now
	for _, report := range pulse.Reports {
		if int(report.Node) != d.config.Node && newer(report, d.reports[int(report.Node)]) {
			d.file(now, report)
		}
	}
	// While news is spreading, digests differ for no lasting reason.
	n.differs = now > d.changedAt+Beat && pulse.Digest != d.digest()
}

// Heard reports any other frame from a neighbour. On a slow host, pulses can wait long behind video.
// It revives no neighbour, as one that was taken for dead must first be told the news.
func (d *Detector) Heard(now units.Seconds, from int) {
	if n := d.neighbours[from]; n != nil && n.heard {
		n.heardAt = now
	}
}

// HungUp reports that a neighbour's stream has ended, which spares waiting for its silence.
func (d *Detector) HungUp(from int) {
	if n := d.neighbours[from]; n != nil {
		n.heard = false
	}
}

func newer(report, known *wire.Report) bool {
	return known == nil || report.Life > known.Life || report.Life == known.Life && report.Version > known.Version
}

func (d *Detector) file(now units.Seconds, report *wire.Report) {
	d.reports[int(report.Node)], d.news[int(report.Node)] = report, true
	d.changedAt, d.stale = now, true
}

func (d *Detector) digest() (sum uint64) {
	for node, report := range d.reports {
		sum += hash.Mix(hash.Mix(uint64(node)<<16^uint64(report.Life)) ^ report.Version)
	}
	return sum
}

// Tick returns the pulses to send, and a new view if the home has changed.
func (d *Detector) Tick(now units.Seconds) ([]Message, *topology.Topology) {
	// A node that was itself held up cannot judge the others by that time.
	heldUp := max(now-d.lastTick-Beat, 0)
	d.lastTick = now
	for _, n := range d.neighbours {
		n.heardAt = min(n.heardAt+heldUp, now)
		n.heard = n.heard && now < n.heardAt+Silence
	}
	d.reportOwnLinks(now)
	return d.messages(now), d.newView(now)
}

func (d *Detector) reportOwnLinks(now units.Seconds) {
	last := d.reports[d.config.Node]
	own := &wire.Report{Node: int32(d.config.Node), Life: uint32(d.config.Life), Version: last.GetVersion() + 1}
	for _, node := range slices.Sorted(maps.Keys(d.neighbours)) {
		own.Neighbours = append(own.Neighbours, int32(node))
		own.Rates = append(own.Rates, float64(d.neighbours[node].rate))
		own.Heard = append(own.Heard, d.neighbours[node].heard)
	}
	same := last != nil && slices.Equal(own.Neighbours, last.Neighbours) && slices.Equal(own.Rates, last.Rates) && slices.Equal(own.Heard, last.Heard)
	if !same {
		d.file(now, own)
	}
}

// messages passes a report on only to those that cannot have it from its author.
// What still goes astray shows in the digests, and then all reports are sent.
func (d *Detector) messages(now units.Seconds) (messages []Message) {
	beat := now >= d.nextBeat
	if beat {
		d.nextBeat = now + Beat
	}
	if !beat && len(d.news) == 0 {
		return nil
	}
	authors, digest := slices.Sorted(maps.Keys(d.reports)), d.digest()
	for _, to := range slices.Sorted(maps.Keys(d.neighbours)) {
		n, pulse := d.neighbours[to], &wire.Pulse{Digest: digest}
		for _, author := range authors {
			report := d.reports[author]
			secondHand := author == d.config.Node || author != to && !slices.Contains(report.Neighbours, int32(to))
			if n.differs || secondHand && (d.news[author] || n.isNew) {
				pulse.Reports = append(pulse.Reports, report)
			}
		}
		n.isNew, n.differs = false, false
		if beat || len(pulse.Reports) > 0 {
			messages = append(messages, Message{to, pulse})
		}
	}
	clear(d.news)
	return messages
}
