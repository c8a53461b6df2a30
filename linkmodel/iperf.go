package linkmodel

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// iperfResult is the part of iperf3's --json output that tells of a link.
type iperfResult struct {
	Start *struct {
		Connected firstConnection
		Target    *struct{ Host string } `json:"connecting_to"`
		Accepted  *struct{ Host string } `json:"accepted_connection"` // only in a server's output
		Cookie    string
		Test      struct {
			Protocol       string
			Reverse, Bidir int
		} `json:"test_start"`
	}
	End struct {
		Received *iperfSum `json:"sum_received"`
		Back     *iperfSum `json:"sum_received_bidir_reverse"`
		Sum      *iperfSum // all that older versions give for UDP
		Streams  streamSides
	}
	Error string
}

type iperfSum struct {
	Rate units.Rate `json:"bits_per_second"`
	Lost float64    `json:"lost_percent"`
}

// firstConnection is an array so that decoding keeps one of any number of streams.
type firstConnection [1]struct {
	Local  string `json:"local_host"`
	Remote string `json:"remote_host"`
}

// streamSides has room for iperf3's most streams, 128, in both directions.
type streamSides [256]struct {
	Receiver *struct {
		Rate   units.Rate `json:"bits_per_second"`
		Sender *bool      // whether the host that wrote the file sent this stream
	}
}

// jsonStart finds where a result starts: at the start of a line, after any warnings.
var jsonStart = regexp.MustCompile(`(?m)^[ \t]*(\[\s*)?\{\s*("|\z)`)

// plainIperf matches what a client or a server prints without --json.
var plainIperf = regexp.MustCompile(`(?m)^(Connecting to host \S+, port|Server listening on) \d`)

func isJSON(head []byte) bool { return jsonStart.Match(head) || bytes.HasPrefix(head, []byte("{}")) }

// readIperf reads results that follow one another or are in an array. Text
// between them, such as a warning, is skipped, and so is a result that is cut off.
func (s *survey) readIperf(name string, r io.Reader) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	s.iperf = true
	// Results that open inside each other and never close would each be read to the end.
	for line, budget := 1, 4*len(data)+64<<20; ; {
		start := bytes.IndexByte(data, '{')
		if start < 0 {
			return nil
		}
		line, data = line+bytes.Count(data[:start], []byte("\n")), data[start:]
		var result iperfResult
		rest := bytes.NewReader(data)
		decoder := json.NewDecoder(rest)
		err := decoder.Decode(&result)
		if budget -= len(data) - rest.Len(); budget < 0 {
			return input.Errorf(name, line, "too much of the JSON is damaged to go on")
		}
		end := int(decoder.InputOffset())
		if end == 0 {
			end, err = nextResult(data), fmt.Errorf("the JSON is damaged or cut off: %w", err)
		} else if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
			err = fmt.Errorf("%s is not as iperf3 writes it", wrong.Field)
		}
		if err == nil {
			err = s.addTest(&result, fmt.Sprintf("%s:%d", name, line))
		}
		if errors.Is(err, errTooMany) {
			return input.Errorf(name, line, "%w", err)
		}
		if err != nil {
			s.fail("%s:%d: left out: %v", name, line, err)
		}
		if s.unlisted > maxFailures {
			return input.Errorf(name, line, "there are %w of %d unusable tests", errTooMany, maxFailures)
		}
		line, data = line+bytes.Count(data[:end], []byte("\n")), data[end:]
	}
}

// resultStart matches the top of a result; the "start" of an interval is a number.
var resultStart = regexp.MustCompile(`\{\s*"start":\s*\{\s*"connected"`)

// nextResult returns where to go on after the damaged result at the start of data.
func nextResult(data []byte) int {
	if at := resultStart.FindIndex(data[1:]); at != nil {
		return 1 + at[0]
	}
	return len(data)
}

// addTest records the receiver's rate in each direction that a test measured.
func (s *survey) addTest(result *iperfResult, where string) error {
	start := result.Start
	switch {
	case start == nil && result.Error == "":
		return errors.New("it is not an iperf3 --json result")
	case result.Error != "":
		return fmt.Errorf("the test%s failed: %s", result.peer(), strings.Trim(fmt.Sprintf("%.300q", result.Error), `"`))
	}
	client, errClient := address(start.Connected[0].Local)
	server, errServer := address(start.Connected[0].Remote)
	if cmp.Or(errClient, errServer) != nil {
		return errors.New("start.connected does not give both addresses")
	}
	if start.Accepted != nil {
		client, server = server, client
	}
	udp := strings.EqualFold(start.Test.Protocol, "UDP")
	if client == server {
		if udp {
			return fmt.Errorf("this UDP test, which shows only the offered rate, runs from %s to itself at %v", client, result.rates()[0])
		}
		return fmt.Errorf("the test runs from %s to itself at %v", client, result.rates()[0])
	}
	into := s.samples
	if udp {
		into = s.offered
	}
	for back, rate := range result.rates() {
		from, to := client, server
		if back == 1 || start.Test.Reverse != 0 {
			from, to = to, from
		}
		// The client and the server both report a test, under one cookie.
		test := start.Cookie + " " + from + " " + to + " " + fmt.Sprint(float64(rate))
		switch {
		case !(rate >= 1 && rate <= 1e6*units.Gbps):
			s.fail("%s: left out: the test from %s to %s has no rate from the receiver; use the output of the client, of a test that finished", where, from, to)
		case start.Cookie == "" || !s.tests[test]:
			s.tests[test] = true
			if _, err := s.device(client); err != nil { // so that --reverse does not change the order
				return err
			}
			if err := s.add(into, from, to, rate); err != nil {
				return err
			}
		}
	}
	return nil
}

// rates returns what the receiver got: one rate, or for --bidir the client's to the server and then the reverse.
func (r *iperfResult) rates() []units.Rate {
	// Before version 3.11 only the streams tell the directions of --bidir apart.
	bySender := map[bool]units.Rate{}
	for _, stream := range r.End.Streams {
		if side := stream.Receiver; side != nil && side.Sender != nil {
			bySender[*side.Sender == (r.Start.Accepted == nil)] += side.Rate
		}
	}
	switch end := &r.End; {
	case end.Received != nil && end.Back != nil:
		return []units.Rate{end.Received.Rate, end.Back.Rate}
	case len(bySender) == 2:
		return []units.Rate{bySender[true], bySender[false]}
	case end.Received != nil:
		return []units.Rate{end.Received.Rate}
	case end.Sum != nil:
		return []units.Rate{end.Sum.Rate * units.Rate(1-end.Sum.Lost/100)}
	}
	return []units.Rate{0}
}

// peer names the other end of a failed test, as far as the result knows it.
func (r *iperfResult) peer() string {
	if r.Start == nil {
		return ""
	}
	host := r.Start.Connected[0].Remote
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
