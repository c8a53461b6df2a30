package results

import "homenet/units"

// Live is what only a run on real peers has.
type Live struct {
	Peers  []string   `json:"peers"` // libp2p peer ids, by device
	Links  []LiveLink `json:"links"`
	Clock  string     `json:"clock"`
	Speed  float64    `json:"speed"`
	Derate float64    `json:"derate"`
	// Control is the traffic that is not video, by protocol.
	Control []Control `json:"control"`
	// Lag is how late the host was, on the wall clock only.
	Lag *Lag `json:"lag,omitempty"`
	// Check sets the measured startup latency against the promised one.
	Check    Check    `json:"check"`
	Warnings []string `json:"warnings,omitempty"`
}

// LiveLink is what crossed one directed link.
type LiveLink struct {
	From         string      `json:"from"`
	To           string      `json:"to"`
	Bytes        units.Bytes `json:"bytes"` // of video, as the shaper counted them, at full size
	ControlBytes units.Bytes `json:"control_bytes"`
}

// Control is the messages of one protocol. Each counts, with its framing but
// without that of libp2p, once for every hop that it makes.
type Control struct {
	Protocol string `json:"protocol"`
	// Messages and Bytes count from the first request.
	Messages int64       `json:"messages"`
	Bytes    units.Bytes `json:"bytes"`
	// StartupBytes told the others what the caches held before that.
	StartupBytes units.Bytes `json:"startup_bytes"`
}

// Lag is in milliseconds of the host's time; a model time is Speed times that.
type Lag struct {
	TimerP50 float64 `json:"timer_p50_ms"`
	TimerP99 float64 `json:"timer_p99_ms"`
	// Hitch is the latest that a timer or a frame was during the median stream.
	Hitch float64 `json:"hitch_ms"`
	Worst float64 `json:"worst_ms"`
}

// Check covers the live requests that were streamed, and neither failed nor met a fault.
type Check struct {
	Requests int `json:"requests"`
	// The gaps are between measured and promised, either way, in model seconds.
	MedianGap Number `json:"median_gap_s"`
	P95Gap    Number `json:"p95_gap_s"`
	MaxGap    Number `json:"max_gap_s"`
	MeanBias  Number `json:"mean_bias_s"` // measured minus promised
	Pairs     []Pair `json:"pairs"`       // an even sample, if there are many
}

// Pair is one live request's promised and measured startup latency.
type Pair struct {
	Promised units.Seconds `json:"promised_s"`
	Measured units.Seconds `json:"measured_s"`
}
