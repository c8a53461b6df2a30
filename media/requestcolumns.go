package media

import (
	"slices"
	"strings"

	"homenet/internal/input"
	"homenet/internal/table"
)

const (
	deviceHeadings = "device deviceid devicename node nodeid host hostname"
	viewerHeadings = deviceHeadings + " viewer viewerid user userid username uid client clientid clientip profile profilename " +
		"subscriber customer customerid player ip"
	timeHeadings = "time timestamp ts datetime timeutc timestamputc unixtime epoch starttime startedat start requesttime requestedat " +
		"watchedat viewedat playedat eventtime createdat arrival arrivaltime when t started datecreated"
	playedHeadings = "played playduration timeplayed timewatched watchtime watchedtime watchduration durationwatched viewduration " +
		"secondswatched minuteswatched secondsplayed minutesplayed"
	seriesHeadings = "series seriestitle seriesname show showtitle showname grandparenttitle"
	seasonHeadings = "season seasonnumber seasonno seasonnum parentmediaindex"

	episodeNumberHeadings = "episode episodenumber episodeno episodenum ep"
)

// requestColumns are what a file of requests may say. Any of them may be absent.
type requestColumns struct {
	round, time, date               *table.Column
	viewer, person, screen          *table.Column
	clip, series, season, episode   *table.Column
	watched, played, bookmark, seek *table.Column
	replaced                        *table.Column
	preview, method, status         *table.Column
	measures                        measureColumns

	all []*table.Column
}

func newRequestColumns() requestColumns {
	var c requestColumns
	add := func(role string, quantity *table.Quantity, headings string) *table.Column {
		column := &table.Column{Role: role, Quantity: quantity, Names: headings}
		c.all = append(c.all, column)
		return column
	}
	c.round = add("round", table.Counts(), "round roundid roundno roundnumber")
	c.time = add("time", table.Durations(), timeHeadings)
	c.date = add("date", table.Durations(), "date day")
	c.viewer = add("device", nil, viewerHeadings)
	c.person = add("viewer", nil, "")
	c.screen = add("screen", nil, "devicetype platform")
	c.clip = add("clip", nil, clipHeadings+" id itemname fulltitle")
	c.series = add("series", nil, seriesHeadings)
	c.season = add("season", nil, seasonHeadings)
	c.episode = add("episode", nil, episodeNumberHeadings+" episodeid mediaindex episodetitle episodename")
	c.watched = add("watched", table.Shares(), "watched watch watchratio percentwatched pctwatched sharewatched completion percentcomplete")
	c.played = add("played", table.Durations(), playedHeadings)
	c.bookmark = add("bookmark", table.Durations(), "bookmark")
	c.seek = add("seek", table.Durations(), "seek seekto seekposition")
	c.replaced = add("replacedafter", table.Durations(), "replacedafter")
	c.preview = add("preview", nil, "supplementalvideotype itemtype mediatype videotype")
	c.method = add("method", nil, "")
	c.status = add("status", nil, "")
	c.measures = newMeasureColumns()
	c.all = append(c.all, c.measures[:]...)
	return c
}

func (c *requestColumns) saysWhen() bool { return c.round.Found() || c.time.Found() || c.date.Found() }
func (c *requestColumns) saysWhat() bool { return c.clip.Found() || c.series.Found() }

// findColumns goes by the header or --columns, and else by the shape of the rows.
func (f *requestFile) findColumns() error {
	f.requestColumns, f.format = newRequestColumns(), tableFormat
	preset, found := f.knownFormat()
	if found {
		if err := f.usePreset(preset); err != nil {
			return err
		}
		return f.settleColumns()
	}
	found, err := f.rows.Header(f.all, func() bool { return f.saysWhat() && f.saysWhen() })
	if err == nil && !found {
		err = f.findLooseColumns()
	}
	if err != nil {
		return err
	}
	return f.settleColumns()
}

// findLooseColumns handles a file without a header, or with one that names no time.
func (f *requestFile) findLooseColumns() error {
	sample := f.rows.Sample()
	if len(sample) > 0 && !slices.ContainsFunc(sample, func(row []string) bool { return len(row) > 1 }) {
		return f.useIDs()
	}
	line, spare := f.rows.Spare(f.all)
	isCatalogue := f.measures.found() >= 2 && !f.viewer.Found()
	untimed := f.saysWhat() && len(spare) == 0 && !isCatalogue
	if f.time.Chosen || (f.clip.Chosen && !f.rows.Ragged()) || untimed {
		if found, err := f.rows.Header(f.all, f.saysWhat); err != nil || found {
			return err
		}
	}
	if f.options.Columns == "" && f.guessThreeColumns(sample) {
		return nil
	}
	f.rows.Spare(f.all)
	switch {
	case f.options.Columns != "" || len(spare) == 0 || !f.viewer.Found():
	case f.saysWhat() && !f.saysWhen():
		return input.Errorf(f.path, line, "only the time is missing: no heading is known to mean it; name it, as in --columns %s, "+
			"or give --columns time=none to play the rows in order", asFlag("time", spare[0]))
	case f.saysWhen() && !f.saysWhat():
		return input.Errorf(f.path, line, "only the clip is missing: no heading is known to mean it; name it, as in --columns %s",
			asFlag("clip", spare[len(spare)-1]))
	}
	return f.rows.Missing(f.all, "the header round,device,clip or time,device,clip, "+
		"or --columns with headings or numbers, as in --columns time=1,device=2,clip=3")
}

// asFlag writes a value for --columns as a shell needs it.
func asFlag(role, heading string) string {
	if strings.ContainsFunc(heading, func(c rune) bool { return c < '0' || strings.ContainsRune(";<>?[\\]`{|}\x7f", c) }) {
		return table.Quote(role + "=" + heading)
	}
	return role + "=" + heading
}

// settleColumns decides between columns that rival each other, and says what is assumed.
func (f *requestFile) settleColumns() error {
	if !f.clip.Found() {
		f.clip, f.series = f.series, f.clip
	}
	if f.person.Found() {
		f.viewer, f.deal = f.person, true
	}
	f.recogniseExport()
	if !f.viewer.Found() && !f.viewer.Chosen && !f.format.anonymous && len(f.watchers()) > 1 {
		return f.rows.Errorf("no column says who is watching; name it as in --columns device=HEADING, " +
			"or give --columns device=none to spread the requests at random")
	}
	if f.round.Found() && (f.time.Found() || f.date.Found()) {
		if !f.round.Chosen && (f.time.Chosen || f.date.Chosen) {
			f.round = &table.Column{}
		} else {
			f.time, f.date = &table.Column{}, &table.Column{}
			f.rows.Notef("the file has both rounds and times, and plays by round; give --columns round=none to play by time")
		}
	}
	if !f.saysWhen() {
		f.rows.Notef("no column gives a time, so the requests play in the file's order, each in a round of its own")
	}
	if f.options.Clips != nil && f.measures.found() > 0 {
		f.rows.Notef("sizes, rates and lengths come from the catalogue, not from this file")
	}
	f.doubtDuration()
	f.prepareEpisodes()
	return nil
}

// usedColumns returns the columns that are read, in the file's order.
func (f *requestFile) usedColumns() []*table.Column {
	used := []*table.Column{
		f.round, f.time, f.date, f.viewer, f.screen, f.clip, f.series, f.season, f.episode,
		f.watched, f.played, f.bookmark, f.seek, f.replaced, f.preview, f.method, f.status,
	}
	return inFileOrder(append(used, f.measures[:]...))
}

func inFileOrder(columns []*table.Column) []*table.Column {
	columns = slices.DeleteFunc(columns, func(c *table.Column) bool { return !c.Found() })
	slices.SortStableFunc(columns, func(a, b *table.Column) int { return a.Place() - b.Place() })
	return columns
}

// noteColumns names the roles that were guessed. It waits for the rows, which settle some.
func (f *requestFile) noteColumns() error {
	if guesses := table.Guesses(f.usedColumns()); guesses != nil {
		f.rows.Notef("read as %s, with %s; --columns ROLE=HEADING changes a role", f.format.name, strings.Join(guesses, ", "))
	}
	for _, c := range []*table.Column{f.played, f.measures[lengthOf]} {
		if c.Bare() && f.format.name != jellyfin {
			f.rows.Notef("the numbers under %s are read as seconds; for another unit give, say, --columns %s=%d:min",
				c.Label(), c.Role, c.Place())
		}
	}
	return nil
}

// Column is a column of a user's file, as it was understood.
type Column struct {
	Role    string // as --columns names it
	Number  int    // from 1
	Heading string // empty if the file has no header
}

func describe(columns []*table.Column) (described []Column) {
	for _, c := range columns {
		described = append(described, Column{c.Role, c.Place(), c.Heading})
	}
	return described
}
