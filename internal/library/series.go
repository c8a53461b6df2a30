package library

import (
	"regexp"
	"slices"
	"strconv"

	"homenet/internal/episode"
)

var (
	// seasonInFolder matches the end of a folder's name from its season on, as in "Show.S02.720p/" or "Season 2/".
	seasonInFolder = regexp.MustCompile(`(?i)(^|[/ ._-])(s|season|series|staffel|saison|temporada|stagione|seizoen)[ ._-]?\d{1,4}([ ._(\[-][^/]*)?/`)
	numberedFile   = regexp.MustCompile(`^(.*?)(\d{1,6})\.\w+$`)
)

// linkEpisodes sets each clip's Next from the clips' names.
func linkEpisodes(clips []Clip) {
	places, endings := make([]episode.Place, len(clips)), make([]string, len(clips))
	for i, clip := range clips {
		places[i] = placeOf(clip)
		// Of several renditions of the next episode, the one whose name ends most alike is wanted.
		backwards := []byte(clip.Name)
		slices.Reverse(backwards)
		endings[i] = string(backwards)
	}
	for i, next := range episode.Successors(places, endings) {
		if next != episode.None {
			clips[i].Next = clips[next].Name
		}
	}
}

// placeOf goes by a code such as S01E02 or 1x02, and else by a number that ends a file's name, as in clip-02.mp4.
func placeOf(clip Clip) episode.Place {
	for _, name := range []string{seasonInFolder.ReplaceAllString(clip.Name, "$1/"), clip.Name} {
		if place := episode.FromName(name); place.Known() {
			return place
		}
	}
	parts := numberedFile.FindStringSubmatch(clip.Name)
	if parts == nil || clip.Segments != nil { // Numbered playlists are mostly renditions of one video.
		return episode.Place{}
	}
	number, _ := strconv.Atoi(parts[2]) // It has only a few digits.
	return episode.Place{Series: parts[1] + "#", Number: number}
}
