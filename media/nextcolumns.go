package media

import (
	"slices"
	"strings"

	"homenet/internal/episode"
	"homenet/internal/input"
	"homenet/internal/table"
)

// nextColumns are what a catalogue may say of the order of its clips.
type nextColumns struct {
	next, invented          *table.Column
	series, season, episode *table.Column

	rows []nextRow // by clip, if the file has any of the columns
}

type nextRow struct {
	next     string
	invented bool
	place    episode.Place
}

func newNextColumns() *nextColumns {
	return &nextColumns{
		next:     &table.Column{Role: "next", Names: "next nextclip nextepisode successor followedby"},
		invented: &table.Column{Role: "invented", Names: "invented"},
		series:   &table.Column{Role: "series", Names: seriesHeadings},
		season:   &table.Column{Role: "season", Names: seasonHeadings},
		episode:  &table.Column{Role: "episode", Names: episodeNumberHeadings},
	}
}

func (c *nextColumns) all() []*table.Column {
	return []*table.Column{c.next, c.invented, c.series, c.season, c.episode}
}

// read takes the row of a clip, unless an earlier row has described it.
func (c *nextColumns) read(rows *table.Reader, id int) (err error) {
	if id < len(c.rows) || !slices.ContainsFunc(c.all(), (*table.Column).Found) {
		return nil
	}
	row := nextRow{place: episode.FromCells(rows.Cell(c.series), rows.Cell(c.season), rows.Cell(c.episode))}
	if rows.Cell(c.next) != "" {
		if row.next, err = rows.Name(c.next); err != nil {
			return err
		}
	}
	switch mark := strings.ToLower(rows.Cell(c.invented)); mark {
	case "yes", "true", "1":
		row.invented = true
	case "", "no", "false", "0":
	default:
		return rows.Errorf("invented: %s is neither yes nor no", table.Quote(mark))
	}
	if id == 0 && row.invented || id > 0 && c.rows[id-1].invented && !row.invented {
		return rows.Errorf("the invented clips must come after all the others")
	}
	row.next = strings.Clone(row.next)
	c.rows = append(c.rows, row)
	return nil
}

// link gives the clips their successors. A column of them outranks the episodes' numbers.
func (c *nextColumns) link(path string, clips []Clip, lines []int32) error {
	if c.rows == nil {
		return nil
	}
	var names table.Index
	places := make([]episode.Place, len(clips))
	for id, row := range c.rows {
		names.Add(clips[id].Name)
		clips[id].Invented, places[id] = row.invented, row.place
	}
	if !c.next.Found() {
		linkPlaces(clips, places)
	}
	for id, row := range c.rows {
		switch next := names.Find(row.next); {
		case next >= 0:
			clips[id].Next = clips[next].Name
		case row.next != "" && row.next != "-" && !table.IsMissing(row.next):
			return input.Errorf(path, int(lines[id]), "next: %s is not a clip of the catalogue (%s); leave the cell empty if nothing follows",
				table.Quote(row.next), table.List(names.Names()))
		}
	}
	return nil
}
