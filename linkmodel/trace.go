package linkmodel

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// packet is what may pass at each instant of a trace.
const packet units.Bytes = 1500

// Trace is a link whose rate varies, as Mahimahi records it: a list of the
// milliseconds at which one packet may pass. It repeats for ever.
type Trace struct{ instants []uint32 }

// ReadTrace reads a Mahimahi trace: one whole number a line, never decreasing.
func ReadTrace(path string) (*Trace, error) {
	file, err := table.OpenMeasured(path, MaxFileSize)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	rows, err := table.NewReader(path, file, table.Options{})
	if err != nil {
		return nil, err
	}
	t, last := &Trace{}, uint64(0)
	for rows.Next() {
		cells := rows.Cells()
		ms, err := strconv.ParseUint(cells[0], 10, 32)
		switch {
		case err != nil || table.Used(cells) > 1:
			return nil, rows.Errorf("each line of a Mahimahi trace is one whole number of milliseconds, below 2^32; this starts with %s", table.Quote(cells[0]))
		case ms < last:
			return nil, rows.Errorf("time goes back from %d to %d ms", last, ms)
		}
		t.instants, last = append(t.instants, uint32(ms)), ms
	}
	if rows.Err() != nil {
		return nil, rows.Err()
	}
	if last == 0 {
		return nil, input.Errorf(path, 0, "the trace must last at least 1 ms")
	}
	return t, nil
}

func (t *Trace) periodMs() int64 { return int64(t.instants[len(t.instants)-1]) }

// Period returns the time after which the trace repeats.
func (t *Trace) Period() units.Seconds { return units.Seconds(t.periodMs()) / 1000 }

// Mean returns the rate over one period.
func (t *Trace) Mean() units.Rate { return (packet * units.Bytes(len(t.instants))).Per(t.Period()) }

// Deliverable returns how much can have passed from time 0 up to and including the given time.
func (t *Trace) Deliverable(by units.Seconds) units.Bytes {
	if by < 0 {
		return 0
	}
	// A time that When returned must count its own millisecond, whatever the rounding.
	ms := int64(min(math.Floor(float64(by)*1000*(1+1e-15)), 1<<53))
	within, _ := slices.BinarySearch(t.instants, uint32(ms%t.periodMs())+1)
	packets := float64(ms/t.periodMs())*float64(len(t.instants)) + float64(within)
	return packet * units.Bytes(min(packets, 1<<52))
}

// When returns the first time by which size can have passed since time 0.
func (t *Trace) When(size units.Bytes) units.Seconds {
	if size <= 0 {
		return 0
	}
	before, n := int64((size-1)/packet), int64(len(t.instants))
	return (units.Seconds(before/n)*units.Seconds(t.periodMs()) + units.Seconds(t.instants[before%n])) / 1000
}

// Write writes the trace in the form that ReadTrace reads.
func (t *Trace) Write(w io.Writer) error {
	out := bufio.NewWriter(w)
	for _, ms := range t.instants {
		fmt.Fprintln(out, ms) // Flush reports any error
	}
	return out.Flush()
}
