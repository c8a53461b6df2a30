package media

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
	"homenet/units"
)

// TraceOptions say what a file of requests is played on, and settle what it leaves open.
type TraceOptions struct {
	Devices []string // the home's devices; nil puts every request on device 0
	Clips   []Clip   // the catalogue; nil takes the clips from the file
	Seed    uint64   // for whatever the file does not say

	Columns   string // such as "time=ts,device=user,clip=3"
	DateOrder string // "dmy" or "mdy"
	Decimal   string // "point" or "comma"
	Encoding  string // such as "windows-1251"
}

// Trace is a file of requests, ready to play.
type Trace struct {
	Clips    []Clip
	Workload Workload
	Seeks    bool     // the file has a seek column
	Notes    []string // every rule and assumption that was applied; show them to the user
}

// ReadRequests reads round,device,clip or time,device,clip under any common
// headings and in any order, MovieLens ratings, or the UMass YouTube trace.
func ReadRequests(path string, options TraceOptions) (*Trace, error) {
	rows, file, lines, err := openTable(path, table.Options{
		Columns: options.Columns, DateOrder: options.DateOrder, Decimal: options.Decimal, Encoding: options.Encoding,
	}, MaxRequests, "requests")
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	f := &requestFile{path: path, options: options, rows: rows, requests: make([]Request, 0, lines)}
	for _, step := range []func() error{f.findColumns, f.readRows, f.settleWatched, f.placeViewers, f.placeClips, f.checkSeeks} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	sortRequests(f.requests)
	workload := Workload{Requests: f.requests, Timed: !f.round.Found()}
	return &Trace{Clips: f.catalogue, Workload: workload, Seeks: f.seek.Found(), Notes: rows.Notes()}, nil
}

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
		out.Row(row...)
	}
	return out.Flush()
}

// requestFile is a file of requests on its way to becoming a Trace. Until they
// are placed, the requests' devices and clips are numbered by first appearance.
type requestFile struct {
	path    string
	options TraceOptions
	rows    *table.Reader

	round, time, date, viewer, clip, watched, seek *table.Column
	measures                                       measureColumns
	deal                                           bool // the user says that the viewers are not devices

	requests  []Request
	lines     []int32 // of each request, if there are seeks
	viewers   interner
	clips     clipList
	catalogue []Clip
}

const deviceHeadings = "device deviceid devicename node nodeid host hostname"

func (f *requestFile) findColumns() error {
	f.round = &table.Column{Role: "round", Quantity: table.Counts(), Names: "round roundid roundno roundnumber"}
	f.time = &table.Column{Role: "time", Quantity: table.Durations(), Names: "time timestamp ts datetime timeutc timestamputc unixtime epoch " +
		"starttime startedat start requesttime requestedat watchedat viewedat playedat eventtime createdat arrival arrivaltime when t"}
	f.date = &table.Column{Role: "date", Quantity: table.Durations(), Names: "date day"}
	f.clip = &table.Column{Role: "clip", Names: clipHeadings + " id"}
	f.watched = &table.Column{Role: "watched", Quantity: table.Shares(), Names: "watched watch watchratio percentwatched pctwatched sharewatched completion"}
	f.viewer = &table.Column{Role: "device", Names: deviceHeadings +
		" viewer viewerid user userid username uid client clientid clientip profile profilename subscriber customer customerid player ip"}
	f.seek = &table.Column{Role: "seek", Quantity: table.Durations(), Names: "seek seekto seekposition"}
	f.measures = newMeasureColumns()
	person := &table.Column{Role: "viewer"}
	columns := append([]*table.Column{f.round, f.time, f.date, f.viewer, person, f.clip, f.watched, f.seek}, f.measures[:]...)

	found, err := f.rows.Header(columns, func() bool { return f.clip.Found() && (f.round.Found() || f.time.Found() || f.date.Found()) })
	if err != nil {
		return err
	}
	if !found {
		return f.assumeColumns(columns)
	}
	if person.Found() {
		f.viewer, f.deal = person, true
	}
	if !f.viewer.Found() && !f.viewer.Chosen && len(f.options.Devices) > 1 {
		return f.rows.Errorf("no column says who is watching; name it as in --columns device=HEADING, or give --columns device=none to spread the requests at random")
	}
	if f.round.Found() && (f.time.Found() || f.date.Found()) {
		if !f.round.Chosen && (f.time.Chosen || f.date.Chosen) {
			f.round = &table.Column{}
		} else {
			f.rows.Notef("the file has both rounds and times, and plays by round; give --columns round=none to play by time")
		}
	}
	if f.options.Clips != nil && f.measures.found() > 0 {
		f.rows.Notef("sizes, rates and lengths come from the catalogue, not from this file")
	}
	return nil
}

// assumeColumns knows the two kinds of file that need no header.
func (f *requestFile) assumeColumns(columns []*table.Column) error {
	first := f.rows.First()
	switch {
	case f.options.Columns != "":
	case len(first) == 6 && table.Numeric(first[0]) && strings.Count(first[1], ".") == 3 && strings.Count(first[2], ".") == 3:
		f.rows.Notef("read as a UMass YouTube trace: the time, the client and the video are columns 1, 3 and 5, and every type of request counts")
		return f.rows.Assume(f.time, nil, f.viewer, nil, f.clip, nil)
	case len(first) == 3 && first[0] != "" && (len(first[0]) > 8 || strings.Trim(first[0], "0123456789") != "") && first[0][0] <= '9':
		if f.rows.Assume(f.time, f.viewer, f.clip) == nil {
			f.rows.Notef("there is no header, so the columns are read as time,device,clip")
			return nil
		}
	}
	return f.rows.Missing(columns, "the header round,device,clip or time,device,clip, "+
		"or --columns with headings or numbers, as in --columns time=1,device=2,clip=3")
}

func (f *requestFile) readRows() error {
	var times *table.Times
	if !f.round.Found() {
		times = f.rows.Times(f.time, f.date, cap(f.requests))
	}
	for f.rows.Next() {
		if len(f.requests) == MaxRequests {
			return f.rows.Errorf("the file has more than the limit of %d requests", MaxRequests)
		}
		request, err := f.readRequest(times)
		if err != nil {
			return err
		}
		f.requests = append(f.requests, request)
	}
	switch {
	case f.rows.Err() != nil:
		return f.rows.Err()
	case len(f.requests) == 0:
		return input.Errorf(f.path, 0, "the file has no requests")
	case times == nil:
		return nil
	}
	since, err := times.Finish()
	for i, t := range since {
		f.requests[i].Time = t
	}
	return err
}

func (f *requestFile) readRequest(times *table.Times) (r Request, err error) {
	if times != nil {
		err = times.Add()
	} else {
		r.Round, err = f.readRound()
	}
	if err == nil && f.viewer.Found() && f.options.Devices != nil {
		r.Device, err = f.viewers.intern(f.rows, f.viewer, MaxViewers)
	}
	if err == nil && f.rows.Cell(f.watched) != "" {
		r.Watch, err = f.readWatched()
	}
	if err == nil && f.seek.Found() {
		r.Seek, err = f.readSeek()
	}
	if err != nil {
		return r, err
	}
	id, err := f.clips.add(f.rows, f.clip, f.measures)
	if clash, ok := errors.AsType[*twoValuesError](err); ok {
		err = fmt.Errorf("%w; if that column does not describe the clip, give --columns %s=none", err, clash.role)
	}
	r.Clip = ClipID(id)
	return r, err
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
	if f.rows.Cell(f.seek) == "" {
		return 0, nil
	}
	seek, err := f.rows.Amount(f.seek)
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

// leastWatched stands for a viewer who left at once, since a share of 0 means the whole clip.
const leastWatched = 1e-9

// readWatched returns a share, or a bare number negated, whose scale settleWatched decides.
func (f *requestFile) readWatched() (float64, error) {
	x, err := f.rows.Amount(f.watched)
	cell := f.rows.Cell(f.watched)
	bare := !f.watched.HasUnit() && table.Counts().Holds(cell)
	if x > 100 || (x > 1 && !bare) {
		return 0, f.rows.Errorf("%s is more than the whole clip; if the column is not a share or a percentage, give --columns watched=none", table.Quote(cell))
	}
	if x = cmp.Or(x, leastWatched); bare {
		x = -x
	}
	return x, err
}

func (f *requestFile) settleWatched() error {
	shares, percentages, most := 0, 0, 0.0
	for _, r := range f.requests {
		if most = max(most, -r.Watch); r.Watch < -1 {
			percentages++
		} else if r.Watch < -leastWatched {
			shares++
		}
	}
	scale := -1.0
	if percentages > 0 {
		if shares > percentages || most < 2 {
			return input.Errorf(f.path, 0, "the watched values look like shares of 1, but go up to %g; correct them, or give --columns watched=HEADING:percent", most)
		}
		scale = -100
		f.rows.Notef("the watched values go up to %g and are read as percentages", most)
	}
	for i := range f.requests {
		if r := &f.requests[i]; r.Watch < 0 {
			r.Watch /= scale
		}
	}
	return nil
}

// sortRequests orders by time or round, and keeps the file's order within one.
// Sorting keys is several times quicker than a stable sort of the requests.
func sortRequests(requests []Request) {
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
			keys[at].row, at = at, from
		}
		keys[at].row = at
	}
}
