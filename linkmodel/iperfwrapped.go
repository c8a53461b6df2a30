package linkmodel

import (
	"bytes"
	"encoding/json"
	"iter"

	"homenet/internal/table"
)

// wrapped is a result that a script has saved inside JSON of its own, as an object or as a string.
type wrapped struct {
	key    string // under which it lies
	offset int
	data   []byte // starts with the result
}

// wrappedResults yields the results at any depth within one JSON object. It knows them by an object named "start".
func wrappedResults(data []byte) iter.Seq[wrapped] {
	return func(yield func(wrapped) bool) {
		decoder := json.NewDecoder(bytes.NewReader(data))
		var open []wrapped // the objects that have not ended
		lastText := ""
		for token, err := decoder.Token(); err == nil; token, err = decoder.Token() {
			offset := int(decoder.InputOffset()) - 1
			text, isText := token.(string)
			switch {
			case token == json.Delim('{'):
				if lastText == "start" && len(open) > 1 && !yield(open[len(open)-1]) {
					return
				}
				open = append(open, wrapped{lastText, offset, data[offset:]})
			case token == json.Delim('}'):
				open = open[:len(open)-1]
			case isText && resultStart.MatchString(text):
				inner := []byte(text)
				if !yield(wrapped{lastText, offset, inner[bytes.IndexByte(inner, '{'):]}) {
					return
				}
			}
			if token != json.Delim('[') {
				lastText = text
			}
		}
	}
}

// takeWrapped adds the results within an object that starts on some line, and reports whether it has any.
func (f *iperfFile) takeWrapped(data []byte, line int) (found bool, err error) {
	counted, readTo := 0, 0
	for w := range wrappedResults(data) {
		if w.offset < readTo {
			continue // the server's own report, within the client's
		}
		if !f.unwrapped {
			f.unwrapped = true
			f.notes = append(f.notes, f.name+": the iperf3 results are taken from under the key "+table.Quote(w.key))
		}
		line += bytes.Count(data[counted:w.offset], []byte("\n"))
		result, end, _, fault := decodeResult(w.data)
		found, counted = true, w.offset
		if data[w.offset] == '{' {
			readTo = w.offset + end
		}
		if err := f.takeOrLeaveOut(result, fault, line); err != nil {
			return true, err
		}
	}
	return found, nil
}
