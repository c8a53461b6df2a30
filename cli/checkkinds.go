package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"homenet/internal/table"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/proxy/oraclegeneral"
	"homenet/results"
	"homenet/units"
)

func (c checker) requests(path string) (*understanding, error) {
	if found, err := c.oracleTrace(path); found != nil || err != nil {
		return found, err
	}
	s := c.settings
	options := media.TraceOptions{
		Seed: s.Seed, Columns: s.Columns, DateOrder: s.DateOrder, Decimal: s.Decimal, Encoding: s.Encoding, KeepViewers: true,
	}
	if s.CatalogFile != "" && s.CatalogFile != path {
		var err error
		if options.Clips, err = media.ReadClips(s.CatalogFile, media.ReadOptions{Decimal: s.Decimal, Encoding: s.Encoding}); err != nil {
			return nil, err
		}
	}
	trace, err := media.ReadRequests(path, options)
	if err != nil {
		return nil, err
	}
	requests := trace.Workload.Requests
	last := requests[len(requests)-1]
	span := "in " + counted(int(last.Round-requests[0].Round)+1, "round")
	if trace.Workload.Timed {
		span = "over " + roughly(last.Time)
	}
	if trace.Viewers != nil {
		span += ", by " + counted(len(trace.Viewers), "viewer")
	}
	lastColumn := trace.Columns[len(trace.Columns)-1]
	return &understanding{
		kind: "requests: " + trace.Format, use: "--requests, or homenet proxy",
		counts:  fmt.Sprintf("%s %s, for %s", counted(len(requests), "request"), span, countClips(media.Listed(trace.Clips))),
		columns: describeColumns(trace.Columns), rows: firstRequests(trace), notes: trace.Notes,
		doubtful: s.Columns == "" && lastColumn.Number <= 3 && lastColumn.Heading == "",
	}, nil
}

func firstRequests(trace *media.Trace) results.Table {
	shown := results.Table{Title: "First requests", Header: []string{"round", "viewer", "clip", "length", "size", "from", "watched"}}
	for i, r := range trace.Workload.Requests[:min(len(trace.Workload.Requests), shownRows)] {
		clip, when, viewer := trace.Clips[r.Clip], strconv.Itoa(int(r.Round)), "-"
		if trace.Workload.Timed {
			shown.Header[0], when = "time (s)", strconv.FormatFloat(float64(r.Time), 'f', -1, 64)
		}
		if trace.Viewers != nil {
			viewer = trace.Viewers[r.Device]
		}
		size := clip.Size()
		if trace.Sizes != nil {
			size = cmp.Or(trace.Sizes[i], size)
		}
		watched := fmt.Sprintf("%.0f%%", 100*cmp.Or(r.Watch, 1))
		shown.Rows = append(shown.Rows, []string{when, viewer, clip.Name, roughly(clip.Length), size.String(), roughly(r.Seek), watched})
	}
	return shown
}

// oracleTrace returns nil for a file of another kind.
func (c checker) oracleTrace(path string) (*understanding, error) {
	file, err := table.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	head, err := io.ReadAll(io.LimitReader(file, oraclegeneral.HeadSize))
	if err != nil {
		return nil, err
	}
	if isOracle, err := oraclegeneral.Detect(path, head); err != nil || !isOracle {
		return nil, err
	}
	found := &understanding{
		kind: "requests: libCacheSim's oracleGeneral", use: "homenet proxy",
		rows: results.Table{Title: "First requests", Header: []string{"time (s)", "object", "size"}},
	}
	reader := oraclegeneral.NewReader(io.MultiReader(bytes.NewReader(head), file), path)
	records, total := make([]oraclegeneral.Record, 1<<13), 0
	for err == nil {
		var n int
		n, err = reader.Read(records)
		for _, r := range records[:min(n, shownRows-len(found.rows.Rows))] {
			found.rows.Rows = append(found.rows.Rows, []string{fmt.Sprintf("%.0f", float64(r.Time)), fmt.Sprint(r.Object), r.Size.String()})
		}
		total, err = total+n, cmp.Or(err, c.ctx.Err())
	}
	if !errors.Is(err, io.EOF) {
		return nil, err
	}
	found.counts = counted(total, "request")
	if reader.Skipped() > 0 {
		found.notes = append(found.notes, fmt.Sprintf("records of size 0 are left out (%d of them)", reader.Skipped()))
	}
	if !oraclegeneral.KnowsNext(head) {
		found.notes = append(found.notes, "the records do not say when each object is next requested, so belady works that out")
	}
	return found, nil
}

func (c checker) links(path string) (*understanding, error) {
	s := c.settings
	options := linkmodel.ReadOptions{Decimal: s.Decimal, Encoding: s.Encoding, Unit: s.LinkUnit, Symmetric: s.Symmetric}
	reading, err := linkmodel.Inspect([]string{path}, options)
	if err != nil {
		return nil, err
	}
	found := &understanding{kind: "links: " + strings.Join(reading.Formats, "; "), use: "--links", notes: reading.Notes}
	found.counts, found.rows = firstLinks(reading.Matrix)
	found.doubtful = reading.Matrix.Len() == 1
	return found, nil
}

func firstLinks(m *linkmodel.Matrix) (counts string, first results.Table) {
	first = results.Table{Title: "First links", Header: []string{"from", "to", "rate"}}
	links := 0
	for i := range m.Len() * m.Len() {
		from, to := i/m.Len(), i%m.Len()
		if m.Rate(from, to) == 0 {
			continue
		}
		links++
		if links <= shownRows {
			first.Rows = append(first.Rows, []string{m.Name(from), m.Name(to), m.Rate(from, to).String()})
		}
	}
	return fmt.Sprintf("%s among %s: %s", counted(links, "link"), counted(m.Len(), "device"), table.List(m.Names())), first
}

func (c checker) catalog(path string) (*understanding, error) {
	catalog, err := media.ReadCatalog(path, media.ReadOptions{Decimal: c.settings.Decimal, Encoding: c.settings.Encoding})
	if err != nil {
		return nil, err
	}
	clips := media.Listed(catalog.Clips)
	first := results.Table{Title: "First clips", Header: []string{"clip", "rate", "length", "size"}}
	for _, clip := range clips[:min(len(clips), shownRows)] {
		first.Rows = append(first.Rows, []string{clip.Name, clip.Rate.String(), roughly(clip.Length), clip.Size().String()})
	}
	return &understanding{
		kind: "a catalogue", use: "--catalog", counts: countClips(clips),
		columns: describeColumns(catalog.Columns), rows: first, notes: catalog.Notes, doubtful: catalog.Columns[0].Heading == "",
	}, nil
}

func (c checker) linkTrace(path string) (*understanding, error) {
	trace, err := linkmodel.ReadTrace(path)
	if err != nil {
		return nil, err
	}
	return &understanding{
		kind: "a Mahimahi link trace", use: "link-traces in a scenario", doubtful: true,
		counts: fmt.Sprintf("%s at a mean of %v", roughly(trace.Period()), trace.Mean()),
	}, nil
}

// scenario also reads the files that the scenario names.
func (c checker) scenario(path string) (*understanding, error) {
	scenario, err := c.flags.load([]string{path})
	if err != nil {
		return nil, err
	}
	policies := strings.Join(scenario.Policies, ", ")
	scenario.Policies = nil // preparing one is part of a run
	e, err := scenario.Build(c.ctx)
	if err != nil {
		return nil, err
	}
	links, first := firstLinks(e.Network.Links)
	return &understanding{
		kind: "a scenario that compares " + policies, use: "homenet sim, or homenet run", rows: first, notes: e.Notes,
		counts: fmt.Sprintf("%s for %s; %s", counted(len(e.Workload.Requests), "request"), counted(e.Setup.Catalog.Listed(), "clip"), links),
	}, nil
}

func describeColumns(columns []media.Column) (lines []string) {
	for _, c := range columns {
		line := fmt.Sprintf("%s = column %d", c.Role, c.Number)
		if c.Heading != "" {
			line += ", " + table.Quote(c.Heading)
		}
		lines = append(lines, line)
	}
	return lines
}

func countClips(clips []media.Clip) string {
	var total units.Bytes
	for _, clip := range clips {
		total += clip.Size()
	}
	return fmt.Sprintf("%s of %v in all", counted(len(clips), "clip"), total)
}

func counted(n int, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return fmt.Sprintf("%d %s", n, thing)
}

// roughly writes a duration in the unit that suits it.
func roughly(d units.Seconds) string {
	switch {
	case d >= 2*units.Day:
		return fmt.Sprintf("%.1f days", float64(d/units.Day))
	case d >= 4*units.Hour:
		return fmt.Sprintf("%.1f h", float64(d/units.Hour))
	case d >= 2*units.Minute:
		return fmt.Sprintf("%.1f min", float64(d/units.Minute))
	}
	return fmt.Sprintf("%.3g s", float64(d))
}
