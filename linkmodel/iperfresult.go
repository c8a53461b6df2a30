package linkmodel

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"

	"homenet/internal/table"
	"homenet/units"
)

// iperfResult is the part of iperf3's --json output that tells of a link.
// What each version writes is taken from iperf3's source, 3.0.1 to 3.21.
type iperfResult struct {
	Start     *iperfStart
	Intervals json.RawMessage // needed only for an old server's UDP test
	End       iperfEnd
	Error     string

	// With --json-stream, a result comes as a line for each of these events.
	Event string
	Data  json.RawMessage
}

type iperfStart struct {
	Connected firstConnection
	Target    *struct{ Host string } `json:"connecting_to"`
	Accepted  *struct{ Host string } `json:"accepted_connection"` // only in a server's output
	Cookie    string
	System    string     `json:"system_info"` // as uname -a prints it
	Bitrate   units.Rate `json:"target_bitrate"`
	Pacing    units.Rate `json:"fq_rate"`
	Test      struct {
		Protocol                string
		Reverse                 float64
		Streams                 float64    `json:"num_streams"`
		Bitrate                 units.Rate `json:"target_bitrate"`
		Pacing                  units.Rate `json:"fqrate"`
		Duration, Bytes, Blocks float64
	} `json:"test_start"`
}

type iperfEnd struct {
	Received *iperfSum `json:"sum_received"`
	Back     *iperfSum `json:"sum_received_bidir_reverse"`
	Sum      *iperfSum // all that versions before 3.11 give for UDP
	// Streams has room for iperf3's most streams, 128, in both directions.
	Streams [256]struct{ Receiver, UDP *iperfSum }
}

type iperfSum struct {
	Rate    units.Rate `json:"bits_per_second"`
	Lost    float64    `json:"lost_percent"`
	Bytes   float64
	Seconds float64
	Omitted bool
	Sender  *bool // whether the host that wrote the file sent this; nil before 3.7
}

// delivered takes the losses off a UDP total, which is the sender's.
func (s *iperfSum) delivered() units.Rate { return s.Rate * units.Rate(1-s.Lost/100) }

type connection struct {
	Local  string `json:"local_host"`
	Remote string `json:"remote_host"`
}

// firstConnection keeps one of any number of streams.
type firstConnection struct {
	connection
	early bool // versions up to 3.0.3 write no list, and do not record --reverse
}

func (c *firstConnection) UnmarshalJSON(data []byte) error {
	c.early = bytes.HasPrefix(data, []byte("{"))
	if c.early {
		return json.Unmarshal(data, &c.connection)
	}
	var first [1]connection
	err := json.Unmarshal(data, &first)
	c.connection = first[0]
	return err
}

// mayBeWrapper reports whether an object names no connection and is no event of a stream. A wrapper may have a "start" of its own.
func (r *iperfResult) mayBeWrapper() bool {
	isEvent := slices.Contains([]string{"start", "interval", "end", "error", "server_output_json"}, r.Event)
	return !isEvent && (r.Start == nil || r.Start.Connected.Local == "")
}

func (r *iperfResult) byServer() bool { return r.Start.Accepted != nil }
func (r *iperfResult) isUDP() bool    { return strings.EqualFold(r.Start.Test.Protocol, "UDP") }

// rates returns what the receiver got: one rate, or for --bidir the client's to
// the server and then the reverse. A rate that the file does not know is 0.
func (r *iperfResult) rates() []units.Rate {
	end := &r.End
	if end.Received != nil && end.Back != nil {
		return []units.Rate{end.Received.Rate, end.Back.Rate}
	}
	// Before 3.11 only the streams tell the directions of --bidir apart, and 3.0 gives a lone stream no sum.
	fromClient := r.sumStreams()
	var rates []units.Rate
	switch {
	case len(fromClient) == 2:
		rates = []units.Rate{fromClient[true], fromClient[false]}
	case end.Received != nil:
		return []units.Rate{end.Received.Rate}
	case end.Sum != nil:
		rates = []units.Rate{end.Sum.delivered()}
	default:
		rates = []units.Rate{fromClient[true] + fromClient[false]}
	}
	// An old server writes its file before it hears from the client. So it
	// knows neither what was lost of what it sent, nor the total sent to it.
	if r.isUDP() && r.byServer() {
		if len(rates) == 2 {
			rates[1] = 0
		}
		if r.Start.Test.Reverse != 0 {
			rates[0] = 0
		} else if rates[0] == 0 {
			rates[0] = r.receivedInIntervals()
		}
	}
	return rates
}

// sumStreams adds up what arrived, by whether the client sent it.
func (r *iperfResult) sumStreams() map[bool]units.Rate {
	fromClient := map[bool]units.Rate{}
	for _, stream := range r.End.Streams {
		side := stream.Receiver
		if side == nil {
			side = stream.UDP
		}
		if side != nil {
			fromClient[side.Sender == nil || *side.Sender != r.byServer()] += side.delivered()
		}
	}
	return fromClient
}

// arrivals adds up the sums that are decoded into it, as --bidir repeats the key in each interval.
type arrivals struct{ bytes, seconds float64 }

func (a *arrivals) UnmarshalJSON(data []byte) error {
	var sum iperfSum
	err := json.Unmarshal(data, &sum)
	if sent := sum.Sender != nil && *sum.Sender; !sent && !sum.Omitted {
		a.bytes, a.seconds = a.bytes+sum.Bytes, a.seconds+sum.Seconds
	}
	return err
}

// receivedInIntervals returns the mean rate at which the file's writer received, or 0.
func (r *iperfResult) receivedInIntervals() units.Rate {
	var interval struct{ Sum arrivals }
	decoder := json.NewDecoder(bytes.NewReader(r.Intervals))
	_, err := decoder.Token() // the list's bracket
	for err == nil && decoder.More() {
		err = decoder.Decode(&interval)
	}
	if err != nil || interval.Sum.seconds <= 0 {
		return 0
	}
	return units.Rate(8 * interval.Sum.bytes / interval.Sum.seconds)
}

// cutShort returns how long a timed test lasted if it ended well before its time. Old versions record no error for that.
func (r *iperfResult) cutShort() (seconds float64, short bool) {
	const leastShare = 0.9
	first := r.End.Streams[0]
	for _, sum := range []*iperfSum{r.End.Received, r.End.Sum, first.Receiver, first.UDP} {
		if sum != nil {
			seconds = max(seconds, sum.Seconds)
		}
	}
	test := r.Start.Test
	return seconds, test.Bytes == 0 && test.Blocks == 0 && seconds > 0 && seconds < leastShare*test.Duration
}

// reachedCap reports whether --bitrate or --fq-rate, which limit each stream, held a test to this rate.
func (r *iperfResult) reachedCap(rate units.Rate) bool {
	const nearly = 0.9
	start := r.Start
	for _, limit := range []units.Rate{start.Bitrate, start.Pacing, start.Test.Bitrate, start.Test.Pacing} {
		if limit > 0 && rate >= nearly*limit*units.Rate(max(start.Test.Streams, 1)) {
			return true
		}
	}
	return false
}

// hostName returns the name of the host that wrote the file, or "".
func (r *iperfResult) hostName() string {
	if words := strings.Fields(r.Start.System); len(words) > 1 {
		return words[1]
	}
	return ""
}

// peer names the other end of a failed test, as far as the result knows it.
func (r *iperfResult) peer() string {
	if r.Start == nil {
		return ""
	}
	host := r.Start.Connected.Remote
	if host == "" && r.Start.Target != nil {
		host = r.Start.Target.Host
	}
	if name, err := address(host); err == nil {
		return " with " + name
	}
	return ""
}

// address names a device. A server that listens on IPv6 gives IPv4 peers a prefix.
func address(host string) (string, error) {
	if short, ok := strings.CutPrefix(host, "::ffff:"); ok && strings.Contains(short, ".") {
		host = short
	}
	return table.Name(strings.TrimSpace(host))
}
