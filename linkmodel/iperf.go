package linkmodel

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"

	"homenet/internal/input"
)

// jsonStart finds where a result starts: at the start of a line, after any warnings.
var jsonStart = regexp.MustCompile(`(?m)^[ \t]*(\[\s*)?\{\s*("|\z)`)

func isJSON(head []byte) bool { return jsonStart.Match(head) || bytes.HasPrefix(head, []byte("{}")) }

const notThroughput = ", whose bit rates are the radio's and well above what a link carries; " +
	"measure with iperf3 --json, or list the rates as from,to,mbps"

// otherOutputs are what iperf prints when it is not asked for JSON, and what Wi-Fi tools print. A title or a time may come first on each line.
var otherOutputs = []struct {
	pattern *regexp.Regexp
	remedy  string
}{
	{
		regexp.MustCompile(`(Client connecting to \S+,|Server listening on) (TCP|UDP) port \d|port \d+ connected with \S+ port \d`),
		"this is iperf2's output; measure with iperf3 --json, or list the rates as from,to,mbps",
	},
	{
		regexp.MustCompile(`(?m)^\d{14}[^,]*,[^,]*,\d+,[^,]+,\d+,-?\d+,[\d.]+-[\d.]+,\d+,\d+`),
		"this is iperf2's CSV (-y C), which does not say who sent; measure with iperf3 --json, or list the rates as from,to,mbps",
	},
	{
		regexp.MustCompile(`(Connecting to host \S+, port|Server listening on) \d|\[ *(\d+|SUM)\].* sec .*(bits|Bytes)/sec`),
		"this is iperf3's plain output; run it with --json",
	},
	{
		regexp.MustCompile(`(?m)Station [[:xdigit:]:]{17} \(on |^\s+[rt]x bitrate:\s`),
		"this is the output of iw station dump or iw link" + notThroughput,
	},
	{
		regexp.MustCompile(`(?m)^\s+(Bit Rate[=:] ?\d|[RT]X: [\d.]+ MBit/s|(Receive|Transmit) rate \(Mbps\)\s+: |(lastTxRate|Tx Rate|Transmit Rate)\s*: \d)`),
		"this is a Wi-Fi tool's report, such as that of iwconfig, iwinfo or netsh" + notThroughput,
	},
}

func refuseOtherOutput(name string, head []byte) error {
	for _, output := range otherOutputs {
		if output.pattern.Match(head) {
			return input.Errorf(name, 0, "%s", output.remedy)
		}
	}
	return nil
}

// notANumber matches what old versions write for an interval without packets, and JSON does not allow.
var notANumber = regexp.MustCompile(`":([ \t]*)-?(?:nan|NaN|inf|Infinity)\b`)

// iperfFile is the reading of one file of results.
type iperfFile struct {
	*survey
	name      string
	unwrapped bool // some result lay within other JSON

	streamed     *iperfResult // a --json-stream result that has not ended yet
	streamedLine int
}

// readIperf reads results that follow one another or are in an array. Text
// between them, such as a warning, is skipped, and so is a result that is cut off.
func (s *survey) readIperf(name string, r io.Reader) error {
	data, err := io.ReadAll(r)
	if err != nil {
		return err
	}
	s.iperf = true
	s.noteFormat("iperf3 results")
	data = notANumber.ReplaceAll(data, []byte(`":${1}null`))
	f := &iperfFile{survey: s, name: name}
	// Results that open inside each other and never close would each be read to the end.
	for line, budget := 1, 4*len(data)+64<<20; ; {
		start := bytes.IndexByte(data, '{')
		if start < 0 {
			f.dropStreamed()
			return nil
		}
		line, data = line+bytes.Count(data[:start], []byte("\n")), data[start:]
		result, end, looked, err := decodeResult(data)
		budget -= looked
		if budget < 0 {
			return input.Errorf(name, line, "too much of the JSON is damaged to go on")
		}
		if err := f.takeObject(data[:end], result, err, line); err != nil {
			return err
		}
		line, data = line+bytes.Count(data[:end], []byte("\n")), data[end:]
	}
}

// takeObject takes what was decoded from data, or else the results that lie within it.
func (f *iperfFile) takeObject(data []byte, result *iperfResult, fault error, line int) error {
	if result != nil && result.mayBeWrapper() {
		if found, err := f.takeWrapped(data, line); found {
			return err
		}
	}
	return f.takeOrLeaveOut(result, fault, line)
}

// takeOrLeaveOut notes why a result cannot be used, and fails only if the file is past a limit.
func (f *iperfFile) takeOrLeaveOut(result *iperfResult, fault error, line int) error {
	if fault == nil {
		fault = f.take(result, line)
	}
	if errors.Is(fault, errTooMany) {
		return input.Errorf(f.name, line, "%w", fault)
	}
	if fault != nil {
		f.fail("%s:%d: left out: %v", f.name, line, fault)
	}
	if f.unlisted > maxFailures {
		return input.Errorf(f.name, line, "there are %w of %d unusable tests", errTooMany, maxFailures)
	}
	return nil
}

// resultStart matches the top of a result, or of a streamed one; the "start" of an interval is a number.
var resultStart = regexp.MustCompile(`\{\s*("start":\s*\{\s*"|"event":\s*"start")`)

// decodeResult reads the result that data starts with. It returns where to go on, and how many bytes it looked at.
func decodeResult(data []byte) (result *iperfResult, end, looked int, err error) {
	result = &iperfResult{}
	rest := bytes.NewReader(data)
	decoder := json.NewDecoder(rest)
	err = decoder.Decode(result)
	end, looked = int(decoder.InputOffset()), len(data)-rest.Len()
	if end > 0 {
		return result, end, looked, plainly(err)
	}
	end = len(data)
	if at := resultStart.FindIndex(data[1:]); at != nil {
		end = 1 + at[0]
	}
	return nil, end, looked, fmt.Errorf("the JSON is damaged or cut off: %w", err)
}

// plainly keeps Go's types out of an error.
func plainly(err error) error {
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return fmt.Errorf("%s is not as iperf3 writes it", wrong.Field)
	}
	return err
}

// take adds a whole result, or gathers one of a streamed result's events.
func (f *iperfFile) take(result *iperfResult, line int) error {
	if result.Event == "" {
		return f.addTest(result, fmt.Sprintf("%s:%d", f.name, line))
	}
	if result.Event == "start" {
		f.dropStreamed()
	}
	if f.streamed == nil {
		f.streamed, f.streamedLine = &iperfResult{}, line
	}
	switch whole := f.streamed; result.Event {
	case "start":
		return plainly(json.Unmarshal(result.Data, &whole.Start))
	case "error":
		return plainly(json.Unmarshal(result.Data, &whole.Error))
	case "end":
		f.streamed = nil
		if err := json.Unmarshal(result.Data, &whole.End); err != nil {
			return plainly(err)
		}
		return f.addTest(whole, fmt.Sprintf("%s:%d", f.name, f.streamedLine))
	}
	return nil
}

func (f *iperfFile) dropStreamed() {
	switch {
	case f.streamed == nil:
	case f.streamed.Error != "":
		f.fail("%s:%d: left out: %v", f.name, f.streamedLine, f.streamed.failure())
	default:
		f.fail("%s:%d: left out: the --json-stream test%s has no end", f.name, f.streamedLine, f.streamed.peer())
	}
	f.streamed = nil
}
