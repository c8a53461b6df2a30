package media

import (
	"io"
	"slices"
	"strconv"

	"homenet/internal/table"
)

// WriteRequests writes a workload so that it reads back exactly, given the same
// devices and clips. A timed workload must start at time 0.
func WriteRequests(w io.Writer, workload Workload, devices []string, clips []Clip) error {
	header := []string{"round", "device", "clip"}
	if workload.Timed {
		header[0] = "time (s)"
	}
	stops := slices.ContainsFunc(workload.Requests, func(r Request) bool { return r.Watch != 0 })
	if stops {
		header = append(header, "watched")
	}
	seeks := slices.ContainsFunc(workload.Requests, func(r Request) bool { return r.Seek != 0 })
	if seeks {
		header = append(header, "seek (s)")
	}
	replaces := slices.ContainsFunc(workload.Requests, func(r Request) bool { return r.ReplacedAfter != 0 })
	if replaces {
		header = append(header, "replaced after (s)")
	}
	out := table.NewWriter(w)
	out.Row(header...)
	var row []string
	for _, r := range workload.Requests {
		row = append(row[:0], strconv.Itoa(int(r.Round)), table.Text(devices[r.Device]), table.Text(clips[r.Clip].Name))
		if workload.Timed {
			row[0] = table.Number(float64(r.Time))
		}
		if r.Watch != 0 {
			row = append(row, table.Number(r.Watch))
		} else if stops {
			row = append(row, "")
		}
		if seeks {
			row = append(row, table.Number(float64(r.Seek)))
		}
		if replaces {
			row = append(row, table.Number(float64(r.ReplacedAfter)))
		}
		out.Row(row...)
	}
	return out.Flush()
}
