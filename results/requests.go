package results

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"homenet/media"
	"homenet/units"
)

// RequestsFile is the file with a row for each request.
const RequestsFile = "requests.csv"

const requestsHeader = "engine,policy,round,device,clip,startup_s,promised_s,outcome,time_s,stalls,stalled_s,seek_s,measured_by\n"

// WriteRequests writes every request as CSV. The runs are those of the
// summary's policies in order, each simulated one before its live one.
func WriteRequests(w io.Writer, summary *Summary, runs []*Run) error {
	type source struct {
		engine Engine
		policy string
	}
	var sources []source
	for _, policy := range summary.Policies {
		if policy.Sim != nil {
			sources = append(sources, source{SimEngine, policy.Name})
		}
		if policy.Live != nil {
			sources = append(sources, source{LiveEngine, policy.Name})
		}
	}
	if len(sources) != len(runs) {
		return fmt.Errorf("the summary lists %d runs, but %d were given", len(sources), len(runs))
	}
	devices := make([]string, len(summary.Home.Devices))
	for i, device := range summary.Home.Devices {
		devices[i] = CSVText(device.Name)
	}
	if _, err := io.WriteString(w, requestsHeader); err != nil {
		return err
	}
	for i, run := range runs {
		if err := run.writeRows(w, sources[i].engine, sources[i].policy, devices); err != nil {
			return err
		}
	}
	return nil
}

// writeRows builds its rows by hand, and quotes each name once: a long run has millions.
func (r *Run) writeRows(w io.Writer, engine Engine, policy string, devices []string) error {
	const flushAt = 64 << 10
	if len(r.Outcomes) == 0 {
		return nil
	}
	clips := make([]string, r.Catalog.Len())
	for i := range clips {
		clips[i] = CSVText(r.Catalog.Clip(media.ClipID(i)).Name)
	}
	lead := string(engine) + "," + CSVText(policy) + ","
	rows := make([]byte, 0, 2*flushAt)
	for i, outcome := range r.Outcomes {
		request := r.Requests[i]
		rows = append(strconv.AppendInt(append(rows, lead...), int64(request.Round), 10), ',')
		rows = append(append(rows, devices[request.Device]...), ',')
		rows = append(append(rows, clips[request.Clip]...), ',')
		switch {
		case outcome.Failed:
			rows = append(appendSeconds(append(rows, ",,failed,"...), request.Time), ",,,"...)
		case outcome.GaveUp:
			rows = append(appendSeconds(rows, outcome.Startup), ",,gave-up,"...)
			rows = append(appendSeconds(rows, request.Time), ",0,0,"...)
		default:
			rows = append(appendSeconds(rows, outcome.Startup), ',')
			rows = append(appendSeconds(rows, outcome.Promised), ",ok,"...)
			rows = append(appendSeconds(rows, request.Time), ',')
			rows = append(strconv.AppendInt(rows, int64(outcome.Stalls), 10), ',')
			rows = append(appendSeconds(rows, outcome.Stalled), ',')
		}
		rows = append(appendSeconds(rows, request.Seek), ',')
		rows = append(append(rows, measuredBy(engine, outcome)...), '\n')
		if len(rows) >= flushAt || i == len(r.Outcomes)-1 {
			if _, err := w.Write(rows); err != nil {
				return err
			}
			rows = rows[:0]
		}
	}
	return nil
}

func measuredBy(engine Engine, outcome Outcome) string {
	switch {
	case engine == SimEngine:
		return "model"
	case outcome.ByPlayer:
		return "player"
	}
	return "peer"
}

// appendSeconds rounds to a microsecond, which hides the noise of floating point.
func appendSeconds(row []byte, time units.Seconds) []byte {
	micros := math.Round(float64(time) * 1e6)
	if micros == 0 {
		return append(row, '0')
	}
	return strconv.AppendFloat(row, micros/1e6, 'f', -1, 64)
}

// CSVText returns a user's text as one CSV cell. An apostrophe goes before
// text that a spreadsheet would run as a formula.
func CSVText(text string) string {
	if start := strings.TrimLeft(text, " \t\r\n"); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		if strings.Trim(start[1:], "0123456789.") != "" || start[0] == '=' || start[0] == '@' {
			text = "'" + text
		}
	}
	if strings.ContainsAny(text, ",;\"\t\r\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
