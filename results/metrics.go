package results

import "homenet/units"

// OriginName stands for the video server wherever a device's name is expected.
const OriginName = "origin"

// Metrics are the figures of one Run. All but WaitOverRun, SpacesOverRun and Events leave out its warm-up.
type Metrics struct {
	Service
	// Availability is the share of clips whose every block is somewhere in the
	// home, averaged over the rounds, or over the requests of a timed trace.
	Availability Number `json:"availability"`

	// WarmUpRequests were played before those that the figures cover.
	WarmUpRequests int     `json:"warm_up_requests,omitempty"`
	WarmUp         *WarmUp `json:"warm_up,omitempty"` // nil if there was none
	// ByPlayer counts the requests whose startup latency a real player measured.
	ByPlayer     int             `json:"measured_by_player,omitempty"`
	WaitOverRun  []Period        `json:"wait_over_run,omitempty"`
	Devices      []DeviceMetrics `json:"devices"`
	Distribution []Quantile      `json:"startup_distribution"`
	LinkUse      []LinkUse       `json:"link_use"` // the links that carried video or caused waiting
	WorstRound   *Round          `json:"worst_round"`
	Events       []Event         `json:"events,omitempty"`
	// LongestStalls are the longest few, in order of time.
	LongestStalls []Stall `json:"longest_stalls,omitempty"`
	// CutStreams are the few that suffered most from events, in the order of their requests.
	CutStreams []CutStream `json:"cut_streams,omitempty"`
	// LongestWaits are the longest few, the longest first.
	LongestWaits  []LongWait `json:"longest_waits,omitempty"`
	SpacesOverRun []Spaces   `json:"spaces_over_run,omitempty"`

	*Live // nil for the simulator
}

// Service is how the viewers of one device, or of the whole home, were served.
type Service struct {
	Requests int `json:"requests"`
	Failed   int `json:"failed"`
	// SwitchedOff counts those of the failed requests whose own device was off.
	SwitchedOff int `json:"switched_off,omitempty"`
	// GaveUp counts the viewings that ended before they started. The latencies include how long they waited.
	GaveUp  int     `json:"gave_up"`
	Startup Latency `json:"startup_s"` // of those that did not fail
	// Wait is the startup latency plus the stalls. Policies are ranked by it.
	Wait Latency `json:"wait_s"`
	// Seeks counts the requests that start inside a clip. SeekWait is their
	// wait, and OpeningWait that of the rest.
	Seeks       int     `json:"seeks"`
	SeekWait    Latency `json:"seek_wait_s"`
	OpeningWait Latency `json:"opening_wait_s"`
	// StartedWithin2s is a share of all requests, so one that failed or gave up counts against it.
	StartedWithin2s Number `json:"started_within_2s"`
	// HitRatio is the share of all requests that needed no transfer.
	HitRatio     Number `json:"hit_ratio"`
	ByteHitRatio Number `json:"byte_hit_ratio"`
	// LocalStartRatio is the share of all requests whose first block was in the viewer's own cache.
	LocalStartRatio Number `json:"local_start_ratio"`
	// MeanHops is the number of wireless links that a streamed byte crossed.
	MeanHops      Number      `json:"mean_hops"`
	WirelessBytes units.Bytes `json:"wireless_bytes"` // a relayed byte counts at each hop
	OriginBytes   units.Bytes `json:"origin_bytes"`
	// UnusedCacheBytes is averaged as Metrics.Availability is.
	UnusedCacheBytes Number        `json:"unused_cache_bytes"`
	Stalls           int           `json:"stalls"`
	Stalled          units.Seconds `json:"stalled_s"`
	// Merging is set only for a whole home whose gateway merges fetches.
	Merging *Merging `json:"merge,omitempty"`
	// Ahead is set only for a whole home in which devices fetch ahead.
	Ahead *Ahead `json:"ahead,omitempty"`
}

// Ahead is what fetching ahead cost, and how much of that was of use.
type Ahead struct {
	FetchedBytes units.Bytes `json:"fetched_bytes"`
	UsedBytes    units.Bytes `json:"used_bytes"` // those of them that were later played
}

// PromptStart is the longest startup latency that Service.StartedWithin2s counts.
const PromptStart units.Seconds = 2

// WarmUp says where a run's figures begin.
type WarmUp struct {
	Rounds int           `json:"rounds"`
	End    units.Seconds `json:"end_s"` // in a timed trace, the time of the first request that counts
}

// Merging is what merging fetches at the gateway saved, and what it cost.
type Merging struct {
	// SavedBytes reached viewers from the delay buffer, and so did not cross the broadband line again.
	SavedBytes units.Bytes `json:"saved_bytes"`
	// BufferPeakBytes is the most of the gateway's cache that the buffer had at one time.
	BufferPeakBytes units.Bytes `json:"buffer_peak_bytes"`
}

// Period is some consecutive rounds of a run, which count from 0. In a timed
// trace, a round is as many requests as there are devices that watch.
type Period struct {
	FirstRound int           `json:"first_round"`
	Rounds     int           `json:"rounds"`
	Time       units.Seconds `json:"time_s"` // of its first request in a timed trace
	Played     int           `json:"played"` // its requests that did not fail
	MeanWait   Number        `json:"mean_wait_s"`
}

// Latency sums up startup latencies or waits, in seconds.
type Latency struct {
	Mean Number `json:"mean"`
	CI95 Number `json:"ci95"` // half-width, by batch means
	P50  Number `json:"p50"`
	P95  Number `json:"p95"`
	P99  Number `json:"p99"`
	Max  Number `json:"max"`
}

// DeviceMetrics are one device's figures, and its storage when the run ended.
type DeviceMetrics struct {
	Name string `json:"name"`
	Service
	Holdings Holdings `json:"holdings"`
}

// Holdings divides a device's storage. The four sizes add up to all of it.
type Holdings struct {
	Private       units.Bytes `json:"private_bytes"`
	Elite         units.Bytes `json:"elite_bytes"`
	Collaborative units.Bytes `json:"collaborative_bytes"`
	Free          units.Bytes `json:"free_bytes"`
	WholeClips    int         `json:"whole_clips"`
	PartClips     int         `json:"part_clips"`
	// Ahead is the part of Collaborative that was fetched ahead.
	Ahead units.Bytes `json:"ahead_bytes,omitempty"`
}

// Spaces is what the three spaces held at one moment, in all the devices together.
type Spaces struct {
	// After is how many rounds had ended or, in a timed trace, how many requests.
	After         int         `json:"after"`
	Private       units.Bytes `json:"private_bytes"`
	Elite         units.Bytes `json:"elite_bytes"`
	Collaborative units.Bytes `json:"collaborative_bytes"`
}

// LongWait is one request that waited long, and what for.
type LongWait struct {
	Request int           `json:"request"` // counted from 1 among the policy's rows in that engine
	Round   int           `json:"round"`
	Time    units.Seconds `json:"time_s"` // in a timed trace
	Viewer  string        `json:"viewer"`
	Clip    string        `json:"clip"`
	Wait    units.Seconds `json:"wait_s"` // with its stalls
	GaveUp  bool          `json:"gave_up,omitempty"`
	Cut     bool          `json:"cut,omitempty"` // it changed tickets after an event
	Servers []string      `json:"servers,omitempty"`
	Links   []LinkWait    `json:"links,omitempty"` // those that held it back, the worst first
}

// LinkWait is the part of a promised wait that admission put down to one link.
type LinkWait struct {
	From string        `json:"from"`
	To   string        `json:"to"`
	Wait units.Seconds `json:"wait_s"`
}

// Quantile says that a share of the played requests started within some time.
type Quantile struct {
	Share   float64       `json:"share"`
	Startup units.Seconds `json:"startup_s"`
}

// LinkUse is what one directed link, or the broadband line, did in a run.
type LinkUse struct {
	From  string      `json:"from"`
	To    string      `json:"to"`
	Bytes units.Bytes `json:"bytes"`
	// Busy is the share of its rate that was used, over the time in which the home was streaming.
	Busy Number `json:"busy"`
	// WaitShare is the share of all waiting for which it was in the minimum cut.
	WaitShare Number `json:"wait_share"`
}
