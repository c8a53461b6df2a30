package daemon

import (
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"homenet/internal/daemon/records"
	"homenet/internal/peer"
	"homenet/internal/peer/viewer"
	"homenet/results"
	"homenet/units"
)

const (
	// reportEvery is the time between reports, unless one is urgent.
	reportEvery = 200 * time.Millisecond
	// saveTrafficEvery is how much of what its links have carried a node that is killed may lose from its records.
	saveTrafficEvery = 2 * time.Second
	// redraftEvery keeps a player that makes many requests from filling the records.
	redraftEvery = 10 * time.Second
)

// Report is how a node stands, and what has changed since its last.
type Report struct {
	State   peer.State
	Entries []records.Entry   // as its records have them, with its traffic more often
	Open    []viewer.Progress // the open viewings that may have changed
}

// reporter is what a node has recorded and reported so far.
type reporter struct {
	mu    sync.Mutex
	file  *records.File // nil before the node has started, and once it has stopped
	first []records.Entry

	at       time.Time
	state    peer.State
	spaces   records.Spaces
	counters peer.Counters

	draftedAt  map[uint64]time.Time // by the serial of an open viewing
	savedAt    time.Time
	savedVideo units.Bytes
}

func (n *Node) beginRecords() {
	r := &n.reporter
	r.mu.Lock()
	r.file, r.draftedAt = records.Append(n.config.Folder.Records()), map[uint64]time.Time{}
	r.first = []records.Entry{{Life: &records.Life{
		Format: records.Format, Number: n.life, Epoch: n.config.Started,
		Peer: n.Address().ID.String(), Devices: n.setup.Network.Links.Names(),
	}}}
	r.mu.Unlock()
	n.Report()
}

func (n *Node) endRecords() {
	r := &n.reporter
	r.mu.Lock()
	defer r.mu.Unlock()
	r.savedAt, r.savedVideo = time.Time{}, -1
	n.reportLocked(true)
	r.file = nil
}

// Report brings the node's records up to date, and makes a report at once.
func (n *Node) Report() {
	n.reporter.mu.Lock()
	defer n.reporter.mu.Unlock()
	n.reportLocked(true)
}

func (n *Node) reportIfDue() {
	r := &n.reporter
	r.mu.Lock()
	defer r.mu.Unlock()
	urgent := n.peer.State() != r.state || n.disk != nil && n.peer.Urgent()
	if urgent || time.Since(r.at) >= reportEvery {
		n.reportLocked(urgent)
	}
}

// reportLocked says nothing if nothing has changed, unless it must.
func (n *Node) reportLocked(must bool) {
	r := &n.reporter
	if r.file == nil {
		return
	}
	report := Report{State: n.peer.State(), Entries: r.first}
	r.first, r.at, r.state = nil, time.Now(), report.State
	counters := n.peer.Counters()
	if n.disk != nil {
		var closed []viewer.Record
		closed, report.Open = n.peer.News()
		for _, record := range closed {
			delete(r.draftedAt, record.Serial)
			report.Entries = append(report.Entries, records.Entry{Viewing: records.Name(record, n.setup.Catalog)})
		}
		if cache := n.cacheNewsLocked(); cache != nil {
			report.Entries = append(report.Entries, records.Entry{Cache: cache})
		}
		n.peer.Inspect(func() { counters.PlayedAhead = n.device.AheadPlayed() })
	}
	saved, traffic := slices.Concat(report.Entries, n.draftsLocked(report.Open)), records.Entry{Traffic: &counters}
	if video := counters.Video() + counters.FetchedAhead + counters.PlayedAhead; video != r.savedVideo && time.Since(r.savedAt) > saveTrafficEvery {
		saved, r.savedAt, r.savedVideo = append(saved, traffic), time.Now(), video
	}
	if err := r.file.Write(saved); err != nil {
		n.note("records", fmt.Sprintf("it cannot save its records: %v", err))
	}
	if n.around.Report != nil && (must || len(saved)+len(report.Open) > 0 || !maps.Equal(counters.Links, r.counters.Links)) {
		report.Entries, r.counters = append(report.Entries, traffic), counters
		n.around.Report(report)
	}
}

// draftsLocked records the viewings whose players seem to have finished, so that a crash while they linger does not lose them.
func (n *Node) draftsLocked(open []viewer.Progress) (drafts []records.Entry) {
	for _, v := range open {
		reachedEnd := v.Request.Watch == 0
		if v.Active || !reachedEnd && time.Since(n.reporter.draftedAt[v.Serial]) < redraftEvery {
			continue
		}
		draft := records.Name(v.Record, n.setup.Catalog)
		draft.Draft, n.reporter.draftedAt[v.Serial] = true, time.Now()
		drafts = append(drafts, records.Entry{Viewing: draft})
	}
	return drafts
}

// cacheNewsLocked returns what has changed in the cache, or nil.
func (n *Node) cacheNewsLocked() *records.Cache {
	changes := n.disk.Changes()
	news := &records.Cache{Time: n.clock.Now() - n.base, Spaces: n.reporter.spaces}
	n.peer.Inspect(func() {
		// Asking a policy for its elite size may be work, so it is asked only after a change.
		if was := n.reporter.spaces; len(changes) > 0 || was.Free != -n.device.Excess() || was.Private != n.device.Config().Storage.Private {
			news.Spaces = n.spaces()
		}
		for _, clip := range slices.Sorted(maps.Keys(changes)) {
			ahead := slices.Clone(changes[clip]).RemoveAll(n.device.Held(clip))
			if n.device.AheadSize() == 0 {
				ahead = nil // the disk may only be lagging behind the policy
			}
			news.Clips = append(news.Clips, records.Held{Clip: n.setup.Catalog.Clip(clip).Name, Blocks: changes[clip], Ahead: ahead})
		}
	})
	if len(changes) == 0 && news.Spaces == n.reporter.spaces {
		return nil
	}
	n.reporter.spaces = news.Spaces
	return news
}

// spaces may be called only while the peer is being inspected.
func (n *Node) spaces() records.Spaces {
	d := n.device
	storage, elite, ahead := d.Config().Storage, d.EliteUsed(), d.AheadSize()
	return records.Spaces{
		Holdings:    results.Holdings{Private: storage.Private, Elite: elite, Collaborative: d.Used() - elite + ahead, Ahead: ahead, Free: -d.Excess()},
		DelayBuffer: storage.Cache() - d.Capacity() - ahead,
	}
}
