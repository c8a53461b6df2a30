package media

import (
	"fmt"
	"strings"

	"homenet/internal/table"
)

// prepareEpisodes keeps the columns that tell a series' episodes apart, unless the clip's column does so itself.
func (f *requestFile) prepareEpisodes() {
	if !f.series.Found() && !f.season.Found() && !f.episode.Found() {
		return
	}
	isID := f.clip.Is("clipid videoid movieid itemid objectid objid contentid assetid file filename url key")
	if isID && !f.series.Chosen && !f.season.Chosen && !f.episode.Chosen {
		f.series, f.season, f.episode = &table.Column{}, &table.Column{}, &table.Column{}
		return
	}
	if f.clip.Is("id") && !f.clip.Chosen && f.series.Found() { // beside a series, an id numbers the rows
		f.clip, f.series = f.series, &table.Column{}
	}
	f.episodes = true
	for _, clip := range f.options.Clips {
		f.listed.Add(clip.Name)
	}
	var off []string
	for _, c := range inFileOrder([]*table.Column{f.series, f.season, f.episode}) {
		off = append(off, c.Role+"=none")
	}
	if off != nil {
		f.rows.Notef("each episode is a clip of its own; to go by %s alone, give --columns %s", f.clip.Label(), strings.Join(off, ","))
	}
}

// clipName returns the name of the row's clip, such as "Harbour Lights S1 E2".
func (f *requestFile) clipName() (string, error) {
	name := f.rows.Cell(f.clip)
	if f.format.clipName != nil {
		name = f.format.clipName(name)
	}
	if f.episodes && f.listed.Find(name) < 0 {
		if series := f.rows.Cell(f.series); series != "" && series != name {
			name = strings.TrimSpace(series + ": " + name)
		}
		name += episodePart("S", f.rows.Cell(f.season)) + episodePart("E", f.rows.Cell(f.episode))
	}
	clean, err := table.Name(name)
	if err != nil {
		return "", f.rows.Errorf("clip: %w", err)
	}
	return clean, nil
}

func episodePart(letter, cell string) string {
	switch {
	case cell == "" || cell == "-" || table.IsMissing(cell):
		return ""
	case strings.Trim(cell, "0123456789") == "":
		return fmt.Sprintf(" %s%01s", letter, strings.TrimLeft(cell, "0"))
	}
	return " " + cell
}
