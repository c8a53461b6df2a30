// Package episode finds a clip's place in its series, and from that the episode that follows it.
package episode

import (
	"regexp"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"
)

// Place is where an episode stands. The zero value is a clip that belongs to no series.
type Place struct {
	Series         string
	Season, Number int
}

// Known reports whether the clip is an episode.
func (p Place) Known() bool { return p != Place{} }

// episodeWords stand before an episode's number, and never before a season's.
const episodeWords = `episode|épisode|episodio|episódio|aflevering|folge|avsnitt|afsnit|jakso|odcinek|bölüm|серия|эпизод|` +
	`chapter|chapitre|capítulo|capitolo|kapitel|hoofdstuk`

var (
	coded       = regexp.MustCompile(`(?i)^(?:(.*?)[^\pL\d])??(?:s(\d{1,4})[ ._-]?e(\d{1,4})|(\d{1,2})x(\d{2}))(?:\D|$)`)
	bracketed   = regexp.MustCompile(`\(\pL+\.? ?(\d{1,4})\)$`)
	episodePart = regexp.MustCompile(`(?i)^(?:` + episodeWords + `) (\d{1,4})$`)
	seasonPart  = regexp.MustCompile(`^(\D*\pL\.?) ?(\d{1,4})$`)
	numberCell  = regexp.MustCompile(`(?i)^(?:s|season|series|e|ep\.?|` + episodeWords + `)? ?(\d{1,9})(?:\.0+)?$`)
)

// FromName reads a name such as "Harbour.Lights.S01E02", or one of Netflix's
// titles, such as "Harbour Lights: Season 1: Fog (Episode 2)", in any language.
func FromName(name string) Place {
	if !strings.ContainsAny(name, "0123456789") {
		return Place{}
	}
	if place := fromTitle(name); place.Known() {
		return place
	}
	if !strings.ContainsAny(name, "sSxX") { // spares the search in a million numbers
		return Place{}
	}
	match := coded.FindStringSubmatch(name)
	if match == nil {
		return Place{}
	}
	return Place{seriesKey(match[1]), number(match[2] + match[4]), number(match[3] + match[5])}
}

func fromTitle(title string) Place {
	if !strings.Contains(title, ": ") {
		return Place{}
	}
	parts := strings.Split(title, ": ")
	last := len(parts) - 1
	match := bracketed.FindStringSubmatch(parts[last])
	if match == nil {
		match = episodePart.FindStringSubmatch(parts[last])
	}
	if match == nil || isYear(match[1]) && !episodePart.MatchString(strings.Trim(match[0], "()")) {
		return Place{}
	}
	for i := 1; i < last; i++ {
		if season := seasonPart.FindStringSubmatch(parts[i]); season != nil && !episodePart.MatchString(parts[i]) {
			// The word for a season is kept, since each language's titles are clips of their own.
			return Place{seriesKey(strings.Join(parts[:i], " ") + " " + season[1]), number(season[2]), number(match[1])}
		}
	}
	return Place{Series: seriesKey(parts[0]), Number: number(match[1])}
}

func isYear(digits string) bool { return len(digits) == 4 }

// FromCells reads a row's series, season and episode. The season may be empty.
func FromCells(series, season, episode string) Place {
	// Accents and the width of characters may differ from row to row.
	series, season, episode = norm.NFKC.String(series), norm.NFKC.String(season), norm.NFKC.String(episode)
	match := numberCell.FindStringSubmatch(episode)
	if series == "" || match == nil {
		return FromName(series + " " + episode)
	}
	place := Place{Series: seriesKey(series), Number: number(match[1])}
	if match := numberCell.FindStringSubmatch(season); match != nil {
		place.Season = number(match[1])
	} else {
		place.Series += "/" + season // such as "Specials"
	}
	return place
}

// seriesKey removes differences of letter case, and of what stands between words.
func seriesKey(name string) string {
	return strings.Join(strings.FieldsFunc(strings.ToLower(name), func(c rune) bool { return strings.ContainsRune(" ._-:", c) }), " ")
}

func number(digits string) int {
	n, _ := strconv.Atoi(digits) // the patterns let only a few digits through
	return n
}

// None stands for no successor.
const None = -1

// Successors returns the position of the episode that follows each one: the
// next by number, or after a season's highest the first of the next season.
func Successors(places []Place, names []string) []int {
	at, highest := map[Place][]int{}, map[Place]int{}
	for i, p := range places {
		if p.Known() {
			at[p] = append(at[p], i)
			highest[p.season()] = max(highest[p.season()], p.Number)
		}
	}
	next := make([]int, len(places))
	for i, p := range places {
		next[i] = None
		if !p.Known() {
			continue
		}
		candidates := at[Place{p.Series, p.Season, p.Number + 1}]
		if p.Number == highest[p.season()] {
			candidates = at[Place{p.Series, p.Season + 1, 1}]
		}
		next[i] = mostAlike(names[i], candidates, names)
	}
	return next
}

func (p Place) season() Place { return Place{Series: p.Series, Season: p.Season} }

// mostAlike chooses between clips of one number, such as those of a series and of its spin-off.
func mostAlike(name string, candidates []int, names []string) int {
	const mostCompared = 100 // or a million clips of two numbers would take hours
	best, longest := None, -1
	for _, c := range candidates[:min(len(candidates), mostCompared)] {
		shared := 0
		for shared < min(len(name), len(names[c])) && name[shared] == names[c][shared] {
			shared++
		}
		if shared > longest {
			best, longest = c, shared
		}
	}
	return best
}
