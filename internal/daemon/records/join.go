package records

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"homenet/engine"
	"homenet/internal/peer/census"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/results"
	"homenet/units"
)

// Home is the records of a whole home.
type Home struct {
	Setup  *engine.Setup // with the catalogue of the real clips
	Derate float64
	Logs   []*Log // the origin's, then each device's; nil for a node that has none

	// Only a launcher knows these.
	Events   []Event
	Startup  census.Census // what had been sent when the home was ready
	Emulated bool          // its links were shaped, so an outbox that fills is the host's doing
}

// Event is an event that took place, and how many streams it cut.
type Event struct {
	engine.Event
	Interrupted int
}

// Joined is what took place in a home.
type Joined struct {
	Run      *results.Run
	Viewings []Viewing // one for each of the run's requests
	Notes    []string

	setup *engine.Setup
}

// Join puts the nodes' records together. Every wait and every byte was counted by a single node,
// so the nodes' clocks need not agree: they only set the order of the requests.
func Join(home Home) *Joined {
	setup, j := home.Setup, &Joined{setup: home.Setup}
	logs, shifts := j.usable(home.Logs)
	ids := ClipIDs(setup.Catalog)
	j.gather(logs[1:], shifts[1:], ids)

	workload := media.Workload{Timed: true}
	for _, v := range j.Viewings {
		workload.Requests = append(workload.Requests, v.Request)
	}
	recorder, cuts := engine.NewRecorder(setup, workload), 0
	held := newHistory(home, logs[1:], shifts[1:], ids, recorder).play(j.Viewings)
	for i, v := range j.Viewings {
		recorder.Measured(i, v.Measured)
		cuts += v.Cuts
	}
	var counted census.Census
	for _, log := range logs {
		counted = append(counted, log.Counters())
	}
	counted.RecordLinks(recorder, nil)
	j.Run = recorder.RunWith(held)
	j.Run.Metrics.Live = &results.Live{
		Clock: "wall", Speed: 1, Derate: home.Derate, Cuts: cuts, Peers: peers(logs[1:]), Check: recorder.Check(),
		Links: counted.Links(setup), Control: counted.Control(home.Startup), Warnings: hostWarnings(home, counted),
	}
	j.countLinks(counted)
	j.noteStart(logs[1:])
	return j
}

// usable returns a log for every node, and how long after the earliest each began.
func (j *Joined) usable(given []*Log) (logs []*Log, shifts []units.Seconds) {
	var epoch time.Time
	foreign := func(life Life) bool { return !slices.Equal(life.Devices, j.setup.Network.Links.Names()) }
	for i, log := range given {
		name := j.setup.Name(i + linkmodel.Origin)
		switch {
		case log == nil || len(log.Lives) == 0:
			log = &Log{}
		case slices.ContainsFunc(log.Lives, foreign):
			j.notef("The records of %s are left out, since they are of a home with other devices.", name)
			log = &Log{}
		case epoch.IsZero() || log.Lives[0].Epoch.Before(epoch):
			epoch = log.Lives[0].Epoch
		}
		if log.Torn > 0 {
			j.notef("Lines in the records of %s that were cut short, and are left out: %d.", name, log.Torn)
		}
		logs = append(logs, log)
	}
	shifts = make([]units.Seconds, len(logs))
	for i, log := range logs {
		if len(log.Lives) > 0 {
			shifts[i] = units.Seconds(log.Lives[0].Epoch.Sub(epoch).Seconds())
		}
	}
	return logs, shifts
}

func (j *Joined) notef(format string, args ...any) {
	j.Notes = append(j.Notes, fmt.Sprintf(format, args...))
}

// gather lists the devices' viewings in the order in which they began.
func (j *Joined) gather(logs []*Log, shifts []units.Seconds, ids map[string]media.ClipID) {
	strays := 0
	for device, log := range logs {
		for _, v := range log.Viewings {
			clip, known := ids[v.Clip]
			if !known || !j.fits(v) {
				strays++
				continue
			}
			v.Request.Device, v.Request.Clip = int32(device), clip
			v.Request.Time = max(v.Request.Time+shifts[device], 0)
			j.Viewings = append(j.Viewings, v)
		}
	}
	slices.SortStableFunc(j.Viewings, func(a, b Viewing) int { return cmp.Compare(a.Request.Time, b.Request.Time) })
	if strays > 0 {
		j.notef("Viewings that are left out, since the home no longer has their clips or links: %d.", strays)
	}
}

// fits reports whether every node that a viewing names is in the home. A file may have been edited.
func (j *Joined) fits(v Viewing) bool {
	var senders, receivers []int
	for server := range v.Sources {
		senders = append(senders, server)
	}
	for _, cause := range v.Blame {
		senders, receivers = append(senders, cause.From), append(receivers, cause.To)
	}
	for _, t := range v.Transfers {
		senders = append(senders, t.Server)
		for _, path := range t.Paths {
			senders = append(senders, path.Nodes...)
		}
	}
	outside := func(node int) bool { return node < linkmodel.Origin || node >= j.setup.Devices() }
	return !slices.ContainsFunc(slices.Concat(senders, receivers), outside) && !slices.Contains(receivers, linkmodel.Origin)
}

func peers(logs []*Log) []string {
	ids := make([]string, len(logs))
	for i, log := range logs {
		if len(log.Lives) > 0 {
			ids[i] = log.Lives[len(log.Lives)-1].Peer
		}
	}
	return ids
}

// countLinks takes the home's bytes from its senders. The viewers miss what was on its way when
// a player jumped or left. The viewers' sums stay if they are larger: a sender's records may be missing.
func (j *Joined) countLinks(counted census.Census) {
	m := &j.Run.Metrics
	var wireless units.Bytes
	var ahead results.Ahead
	for from := range j.setup.Devices() {
		for to := range j.setup.Devices() {
			if j.setup.Network.Wireless(from, to) {
				wireless += counted.Of(from).Links[to].Video
			}
		}
		ahead.FetchedBytes += counted.Of(from).FetchedAhead
		ahead.UsedBytes += counted.Of(from).PlayedAhead
	}
	m.OriginBytes, m.WirelessBytes = max(m.OriginBytes, counted.Of(linkmodel.Origin).Video()), max(m.WirelessBytes, wireless)
	if j.setup.Ahead > 0 || ahead.FetchedBytes > 0 {
		m.Ahead = &ahead
	}
}

func (j *Joined) noteStart(logs []*Log) {
	var size units.Bytes
	for _, log := range logs {
		if len(log.changes) > 0 {
			size += log.changes[0].Spaces.Elite + log.changes[0].Spaces.Collaborative
		}
	}
	if size > 0 {
		j.notef("The caches began with %v from an earlier run; a replay in the simulator begins with empty ones.", size)
	}
}

// A node's host set its pace if it lost this long to it, and this share of the time in which it moved video.
const (
	leastLost      units.Seconds = 1
	leastLostShare units.Seconds = 0.2 // of each second
)

// hostWarnings names the node that its host held up most, if that has shaped the figures.
func hostWarnings(home Home, counted census.Census) []string {
	var worst units.Seconds
	var warnings []string
	for node := linkmodel.Origin; node < home.Setup.Devices(); node++ {
		c := counted.Of(node)
		lost, how := c.HeldUp, "was kept from running"
		if home.Emulated && c.Backlogged > lost {
			lost, how = c.Backlogged, "had to wait for a neighbour's process"
		}
		if lost > worst && lost >= max(leastLost, leastLostShare*c.Moving) {
			worst, warnings = lost, []string{fmt.Sprintf(
				"The host, not the model, set the pace: the process of %s %s for %.0f s of the %.0f s in which it moved video. "+
					"So the waits are too long. Use slower links, fewer players or a less busy computer.",
				Describe(home.Setup, node), how, math.Ceil(float64(lost)), math.Ceil(float64(c.Moving)))}
		}
	}
	return warnings
}

// Describe names a node in a sentence.
func Describe(setup *engine.Setup, node int) string {
	if node == linkmodel.Origin {
		return "the origin"
	}
	return fmt.Sprintf("device %q", setup.Name(node))
}

// Names returns the names of some nodes.
func Names(setup *engine.Setup, nodes []int) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = setup.Name(node)
	}
	return names
}
