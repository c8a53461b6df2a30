package media

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// TraceOptions say what a file of requests is played on, and settle what it leaves open.
type TraceOptions struct {
	Devices []string     // the home's devices; nil puts every request on device 0
	Clips   []Clip       // the catalogue; nil takes the clips from the file
	Seed    uint64       // for whatever the file does not say
	Boxes   []bool       // by device: it does not watch, so no viewer is put on it; nil means none
	Rates   []units.Rate // of which a clip draws one if the file gives it none; nil is 2 and 4 Mbit/s
	// KeepViewers, without Devices, makes each of the file's viewers a device. Trace.Viewers names them.
	KeepViewers bool
	// Successors gives each episode of a timed trace the next by number, unless Clips has successors.
	// Where that is not among the clips, an invented one is appended to them.
	Successors bool

	Columns   string // such as "time=ts,device=user,clip=3"
	DateOrder string // "dmy", "mdy" or "ymd"
	Decimal   string // "point" or "comma"
	Encoding  string // such as "windows-1251"
}

// Trace is a file of requests, ready to play.
type Trace struct {
	Clips      []Clip
	Workload   Workload
	Viewers    []string // the file's own names, if they were read
	Seeks      bool     // the file has a seek column
	Dealt      bool     // the file's viewers are not devices, and were put on them by the seed
	OwnCatalog bool     // Clips are just those that the file requests
	DrewRates  bool     // some clip's rate is one of TraceOptions.Rates
	// Sizes has each request's own size, or 0 for its clip's, if some clip's size changes. Clips then has the largest.
	Sizes []units.Bytes

	Format  string   // the kind of file, such as "Squid's access log"
	Columns []Column // those that were read
	Notes   []string // every rule and assumption that was applied; show them to the user
}

// ReadRequests reads round,device,clip or time,device,clip under any common
// headings and in any order. It also knows the exports of Netflix and Jellyfin,
// access logs, cache traces in text, and the MovieLens and UMass YouTube traces.
func ReadRequests(path string, options TraceOptions) (*Trace, error) {
	rows, file, lines, err := openTable(path, table.Options{
		Columns: options.Columns, DateOrder: options.DateOrder, Decimal: options.Decimal, Encoding: options.Encoding,
	}, MaxRequests, "requests")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	f := &requestFile{path: path, options: options, rows: rows, screens: map[screen]int32{}, requests: make([]Request, 0, lines)}
	f.clips.sizesMayChange = true
	for _, step := range []func() error{
		f.findColumns, f.readRows, f.settleWatched, f.settleLengths, f.settleSizes, f.noteColumns,
		f.placeViewers, f.placeClips, f.checkSeeks, f.applyPlays, f.endOverlaps,
	} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	sortRequests(f.requests, f.sizes)
	return &Trace{
		Clips: f.catalogue, Workload: Workload{Requests: f.requests, Timed: f.timed()}, Seeks: f.seek.Found(), Sizes: f.sizes,
		Dealt: f.deal, OwnCatalog: f.ownCatalog, DrewRates: f.drewRates,
		Viewers: f.viewers.names, Format: f.format.name, Columns: describe(f.usedColumns()), Notes: rows.Notes(),
	}, nil
}

// requestFile is a file of requests on its way to becoming a Trace. Until they
// are placed, the requests' devices and clips are numbered by first appearance.
type requestFile struct {
	path    string
	options TraceOptions
	rows    *table.Reader

	requestColumns
	format   format
	deal     bool        // the viewers are not devices, as the user says or their names show
	doubted  bool        // the column of times played may be of lengths
	episodes bool        // a clip's name is made from several columns
	listed   table.Index // the catalogue's clips, which keep their names, if so

	numbering numbering
	requests  []Request
	viewers   interner
	clips     clipList
	screens   map[screen]int32
	catalogue []Clip

	ownCatalog, drewRates bool

	// These run beside the requests, if the file has the column.
	lines []int32 // for seeks
	plays []play
	sizes []units.Bytes
}

func (f *requestFile) timed() bool { return f.time.Found() || f.date.Found() }

func (f *requestFile) readRows() error {
	var times *table.Times
	if f.timed() {
		times = f.rows.Times(f.time, f.date, cap(f.requests))
	}
	for read := 0; f.rows.Next(); read++ {
		if read == MaxRequests {
			return f.rows.Errorf("the file has more than the limit of %d requests", MaxRequests)
		}
		if err := f.readRow(times); err != nil {
			return err
		}
	}
	switch {
	case f.rows.Err() != nil:
		return f.rows.Err()
	case len(f.requests) == 0:
		return input.Errorf(f.path, 0, "%s", strings.Join(append([]string{"the file has no requests"}, f.rows.Omissions()...), "\n  "))
	case times == nil:
		return nil
	}
	since, err := times.Finish()
	for i, t := range since {
		f.requests[i].Time = t
	}
	return err
}

// readRow adds the row's request, or leaves the row out if it is none.
func (f *requestFile) readRow(times *table.Times) error {
	if why := f.whyNotAViewing(); why != "" {
		f.rows.LeaveOut(why)
		return nil
	}
	row, err := f.measures.read(f.rows)
	if err != nil {
		return err
	}
	if row.isZero(sizeOf) || (f.rows.IsLog() && f.rows.Cell(f.measures[sizeOf]) == "-") {
		f.rows.LeaveOut("a size of 0 fetches nothing; --columns size=none keeps such rows")
		return nil
	}
	if f.played.Found() {
		p, viewed, err := f.readPlay()
		if err != nil {
			return err
		}
		if !viewed {
			f.rows.LeaveOut("nothing was played")
			return nil
		}
		f.plays = append(f.plays, p)
	}
	request, err := f.readRequest(times)
	if err != nil {
		return err
	}
	if request.Clip, err = f.readClip(row); err != nil {
		return err
	}
	f.requests = append(f.requests, request)
	return nil
}

// readRequest reads all but the clip.
func (f *requestFile) readRequest(times *table.Times) (r Request, err error) {
	switch {
	case times != nil:
		err = times.Add()
	case f.round.Found():
		r.Round, err = f.readRound()
	default:
		r.Round = int32(len(f.requests))
	}
	if err == nil && f.viewer.Found() && (f.options.Devices != nil || f.options.KeepViewers) {
		r.Device, err = f.readViewer()
	}
	if cell := f.rows.Cell(f.watched); err == nil && cell != "" && !table.IsMissing(cell) {
		r.Watch, err = f.readWatched()
	}
	if err == nil && f.seek.Found() {
		r.Seek, err = f.readSeek()
	}
	if err == nil && f.replaced.Found() {
		var after float64
		after, _, err = optionalAmount(f.rows, f.replaced)
		r.ReplacedAfter = units.Seconds(after)
	}
	return r, err
}

func (f *requestFile) readViewer() (int32, error) {
	name, err := f.rows.Name(f.viewer)
	if err != nil {
		return 0, err
	}
	return f.viewers.intern(f.rows, name, f.viewer.Role, MaxViewers)
}

func (f *requestFile) readClip(row rowMeasures) (ClipID, error) {
	name, err := f.clipName()
	if err != nil {
		return 0, err
	}
	id, err := f.clips.add(f.rows, name, row)
	if clash, ok := errors.AsType[*twoValuesError](err); ok {
		err = fmt.Errorf("%w; if that column does not describe the clip, give --columns %s=none", err, measureNames[clash.measure])
		if clash.measure == lengthOf {
			err = fmt.Errorf("%w, or --columns played=%d if it is the time played", err, f.measures[lengthOf].Place())
		}
	}
	f.readPlace(int(id))
	if f.measures[sizeOf].Found() {
		f.sizes = append(f.sizes, units.Bytes(math.Round(min(row.values[sizeOf], float64(units.TB)))))
	}
	return ClipID(id), err
}

// settleSizes keeps each request's own size only where a clip's size changes, and decides that clip.
func (f *requestFile) settleSizes() error {
	if f.options.Clips == nil {
		f.clips.settleRateUnit(f.rows, f.measures[rateOf], fmt.Sprintf("give, say, --columns rate=%d:kbit/s", f.measures[rateOf].Place()))
	}
	if f.clips.sizeChange == "" || f.options.Clips != nil {
		f.sizes = nil
		return nil
	}
	for i, r := range f.requests {
		known := f.clips.measures[r.Clip].values
		if known[rateOf] > 0 && known[lengthOf] > 0 {
			f.sizes[i] = units.Rate(known[rateOf]).Over(units.Seconds(known[lengthOf]))
		}
	}
	f.rows.Notef("%s. Where sizes change, a home takes the largest; a proxy counts each request at its own size, "+
		"and keeps an object at the size with which it came in. --columns size=none ignores the sizes", f.clips.sizeChange)
	return nil
}

func (f *requestFile) readRound() (int32, error) {
	round, err := f.rows.Amount(f.round)
	if err == nil && (round != math.Trunc(round) || round > 1e9) {
		err = f.rows.Errorf("the round %s is not a whole number from 0 to 1000000000", table.Quote(f.rows.Cell(f.round)))
	}
	return int32(round), err
}

func (f *requestFile) readSeek() (units.Seconds, error) {
	f.lines = append(f.lines, int32(f.rows.Line()))
	seek, _, err := optionalAmount(f.rows, f.seek)
	return units.Seconds(seek), err
}

// checkSeeks must wait until the clips' lengths are settled.
func (f *requestFile) checkSeeks() error {
	for i, line := range f.lines {
		r := f.requests[i]
		if clip := f.catalogue[r.Clip]; r.Seek >= clip.Length {
			return input.Errorf(f.path, int(line), "the seek to %v is not within the %v of clip %s", r.Seek, clip.Length, table.Quote(clip.Name))
		}
	}
	return nil
}

// sortRequests orders by time or round, and keeps the file's order within one.
// Sorting keys is several times quicker than a stable sort of the requests.
// The sizes, if any, move with them.
func sortRequests(requests []Request, sizes []units.Bytes) {
	when := func(r Request) units.Seconds { return r.Time + units.Seconds(r.Round) }
	if slices.IsSortedFunc(requests, func(a, b Request) int { return cmp.Compare(when(a), when(b)) }) {
		return
	}
	type key struct {
		when units.Seconds
		row  int
	}
	keys := make([]key, len(requests))
	for row, r := range requests {
		keys[row] = key{when(r), row}
	}
	slices.SortFunc(keys, func(a, b key) int { return cmp.Or(cmp.Compare(a.when, b.when), a.row-b.row) })
	// Each swap puts one request in its place, which spares a second copy.
	for start := range keys {
		at := start
		for keys[at].row != start {
			from := keys[at].row
			requests[at], requests[from] = requests[from], requests[at]
			if sizes != nil {
				sizes[at], sizes[from] = sizes[from], sizes[at]
			}
			keys[at].row, at = at, from
		}
		keys[at].row = at
	}
}
