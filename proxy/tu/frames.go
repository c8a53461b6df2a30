package tu

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// Limits on a frame trace: 18 hours at 30 frames a second, and its text once decompressed.
const (
	maxFrames    = 2_000_000
	maxTraceSize = 500 * units.MB
)

// FrameTrace is the frame sizes of a real video.
type FrameTrace struct {
	Sizes     []units.Bytes // in display order
	FrameRate float64       // frames a second; 0 if the file does not say
	GOP       int           // the commonest distance between I frames; 0 if the file does not say
}

// frame is a row of a trace. A terse row has only a size.
type frame struct {
	number, millis float64
	size           units.Bytes
	intra          bool
	line           int
}

// ReadFrames reads a trace of Arizona State University's video trace library.
// A terse row is a frame's size and its PSNR. A verbose row, in any order, is
// the frame's number, display time in ms, type and size, and then its PSNRs.
// Sizes are in bits, unless a heading says [byte].
func ReadFrames(path string) (FrameTrace, error) {
	file, err := table.OpenUpTo(path, maxTraceSize)
	if err != nil {
		return FrameTrace{}, err
	}
	defer func() { _ = file.Close() }()
	text, err := table.Decode(path, file, "")
	if err != nil {
		return FrameTrace{}, err
	}
	f := frameFile{path: path, number: &table.Column{Quantity: table.Counts()}, perByte: 8}
	if head, _ := text.Peek(4096); regexp.MustCompile(`(?i)[\[(]bytes?[\])]`).Match(head) { // the rows meet any error again
		f.perByte = 1
	}
	if f.rows, err = table.NewReader(path, text, table.Options{}); err != nil {
		return FrameTrace{}, err
	}
	if err := f.readRows(); err != nil {
		return FrameTrace{}, err
	}
	return f.trace()
}

type frameFile struct {
	path    string
	rows    *table.Reader
	number  *table.Column
	perByte float64 // units of the size column
	verbose bool
	width   int // the cells of the first row
	frames  []frame
}

func (f *frameFile) readRows() error {
	for f.rows.Next() {
		cells := f.rows.Cells()[:table.Used(f.rows.Cells())]
		if len(f.frames) == 0 {
			if !table.Numeric(cells[0]) && !table.Numeric(cells[len(cells)-1]) {
				continue // a title or a header
			}
			f.verbose, f.width = len(cells) > 2, len(cells)
		}
		read := f.readTerse
		if f.verbose {
			read = f.readVerbose
		}
		row, err := read(cells)
		if err != nil {
			return err
		}
		if endsAtSize := len(cells) == 1 || len(cells) == 4; endsAtSize && len(cells) < f.width {
			return f.rows.Errorf("the row ends at the frame's size, but the first row goes on; is the trace cut off?")
		}
		f.frames = append(f.frames, row)
		if len(f.frames) > maxFrames {
			return f.rows.Errorf("the trace has more than the limit of %d frames", maxFrames)
		}
	}
	return f.rows.Err()
}

func (f *frameFile) parse(what, cell string, most float64) (float64, error) {
	x, err := f.rows.Parse(cell, f.number)
	switch {
	case err != nil && strings.Contains(err.Error(), "--decimal"): // a flag that frame traces do without
		return 0, f.rows.Errorf("%s: %s can be read in two ways; write it with a decimal point and no thousands separator", what,
			table.Quote(cell))
	case err != nil:
		return 0, f.rows.Errorf("%s: %w", what, err)
	case x > most:
		return 0, f.rows.Errorf("%s: %s is above %.0f", what, table.Quote(cell), most)
	}
	return x, nil
}

func (f *frameFile) size(cell string) (units.Bytes, error) {
	x, err := f.parse("the frame's size", cell, float64(units.GB)*f.perByte)
	if x != math.Trunc(x) {
		return 0, f.rows.Errorf("the frame's size %s is not a whole number; write it with no thousands separator", table.Quote(cell))
	}
	return units.Bytes(math.Ceil(x / f.perByte)), err
}

func (f *frameFile) readTerse(cells []string) (row frame, err error) {
	if len(cells) > 2 {
		return row, f.rows.Errorf("a terse row is a frame's size and its PSNR, but this one has %d cells", len(cells))
	}
	// A PSNR is under 1000 dB, so this tells a file of frame numbers and sizes.
	if len(cells) == 2 && strings.Trim(cells[1], "0123456789") == "" {
		if _, err = f.parse("the PSNR after the frame's size", cells[1], 999); err != nil {
			return row, err
		}
	}
	row.size, err = f.size(cells[0])
	return row, err
}

func (f *frameFile) readVerbose(cells []string) (row frame, err error) {
	if len(cells) < 4 {
		return row, f.rows.Errorf("a verbose row is a frame's number, time, type and size, but this one has %d cells", len(cells))
	}
	time, kind := cells[1], cells[2]
	if table.Numeric(kind) { // the library's older traces have the type first
		time, kind = kind, time
	}
	switch strings.ToUpper(kind) {
	case "I", "IDR":
		row.intra = true
	case "P", "B":
	default:
		return row, f.rows.Errorf("the frame type %s is not I, IDR, P or B", table.Quote(kind))
	}
	var numberErr, timeErr error
	row.number, numberErr = f.parse("the frame's number", cells[0], 1e12)
	row.millis, timeErr = f.parse("the frame's time", time, 1e12)
	row.size, err = f.size(cells[3])
	row.line = f.rows.Line()
	return row, cmp.Or(numberErr, timeErr, err)
}

func (f *frameFile) trace() (trace FrameTrace, err error) {
	if !slices.ContainsFunc(f.frames, func(row frame) bool { return row.size > 0 }) {
		return trace, input.Errorf(f.path, 0, "the trace has no frames, or only empty ones")
	}
	if f.verbose {
		slices.SortStableFunc(f.frames, func(a, b frame) int { return cmp.Compare(a.number, b.number) })
		if trace.FrameRate, err = f.frameRate(); err != nil {
			return trace, err
		}
		trace.GOP = commonestGOP(f.frames)
	}
	for _, row := range f.frames {
		trace.Sizes = append(trace.Sizes, row.size)
	}
	return trace, nil
}

// frameRate also checks that the sorted frames follow each other.
func (f *frameFile) frameRate() (float64, error) {
	for i, row := range f.frames[1:] {
		switch before := f.frames[i]; {
		case row.number == before.number:
			return 0, input.Errorf(f.path, row.line, "frame %.0f is also on line %d", row.number, before.line)
		case row.number != before.number+1:
			return 0, input.Errorf(f.path, row.line, "frame %.0f is missing before this one; is the trace cut off?", before.number+1)
		case row.millis <= before.millis:
			return 0, input.Errorf(f.path, row.line, "frame %.0f is not shown after frame %.0f on line %d", row.number, before.number,
				before.line)
		}
	}
	last := len(f.frames) - 1
	if last == 0 {
		return 0, nil
	}
	rate := math.Round(1e6*float64(last)/(f.frames[last].millis-f.frames[0].millis)) / 1000
	if rate < 0.1 || rate > 1000 {
		return 0, input.Errorf(f.path, 0, "the times give %g frames a second; they must be in milliseconds", rate)
	}
	return rate, nil
}

func commonestGOP(frames []frame) (commonest int) {
	counts, previous := map[int]int{}, -1
	for i, row := range frames {
		if !row.intra {
			continue
		}
		if previous >= 0 {
			counts[i-previous]++
			if counts[i-previous] > counts[commonest] {
				commonest = i - previous
			}
		}
		previous = i
	}
	return commonest
}
