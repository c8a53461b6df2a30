package media

import (
	"fmt"
	"slices"
	"strings"

	"homenet/internal/episode"
	"homenet/internal/table"
)

// prepareEpisodes keeps the columns that tell a series' episodes apart, unless the clip's column does so itself.
func (f *requestFile) prepareEpisodes() {
	if !f.series.Found() && !f.season.Found() && !f.episode.Found() {
		return
	}
	isID := f.clip.Is("clipid videoid movieid itemid objectid objid contentid assetid file filename url key")
	f.numbering = numbering{series: f.series, season: f.season, episode: f.episode}
	if !f.series.Found() && !isID {
		f.numbering.series = f.clip
	}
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

// numbering is the columns that give each clip's place in its series, and the places that they gave.
type numbering struct {
	series, season, episode *table.Column
	places                  []episode.Place // by first appearance
}

// readPlace notes the place of the row's clip, the first time that it appears.
func (f *requestFile) readPlace(id int) {
	n := &f.numbering
	if f.options.Successors && n.episode != nil && id == len(n.places) {
		n.places = append(n.places, episode.FromCells(f.rows.Cell(n.series), f.rows.Cell(n.season), f.rows.Cell(n.episode)))
	}
}

// linkEpisodes gives each episode a successor, unless a catalogue has named them.
// Ids has each clip's place in the catalogue, by first appearance.
func (f *requestFile) linkEpisodes(ids []int32) {
	if !f.options.Successors || !f.timed() || slices.ContainsFunc(f.catalogue, hasNext) {
		return
	}
	places := make([]episode.Place, len(f.catalogue))
	for id, clip := range f.catalogue {
		places[id] = episode.FromName(clip.Name)
	}
	for first, place := range f.numbering.places {
		if place.Known() {
			places[ids[first]] = place
		}
	}
	if slices.ContainsFunc(places, episode.Place.Known) {
		f.catalogue = slices.Clone(f.catalogue) // it may be the caller's
		linkPlaces(f.catalogue, places)
		f.catalogue = inventSuccessors(f.catalogue, places)
	}
}
