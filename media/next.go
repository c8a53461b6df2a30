package media

import (
	"fmt"
	"slices"

	"homenet/internal/episode"
)

// Next returns the clip that follows one, or NoClip.
func (c *Catalog) Next(id ClipID) ClipID {
	if c.next == nil {
		return NoClip
	}
	return c.next[id]
}

// HasSeries reports whether any clip has a successor.
func (c *Catalog) HasSeries() bool { return c.next != nil }

// Listed returns the number of clips that can be requested. They come before the invented ones.
func (c *Catalog) Listed() int { return c.listed }

// Invented reports whether a clip only stands in for a next episode. See Clip.Invented.
func (c *Catalog) Invented(id ClipID) bool { return int(id) >= c.listed }

// Listed returns the clips that come before the invented ones.
func Listed(clips []Clip) []Clip {
	if first := slices.IndexFunc(clips, func(clip Clip) bool { return clip.Invented }); first >= 0 {
		return clips[:first:first]
	}
	return clips
}

func hasNext(clip Clip) bool { return clip.Next != "" }

func (c *Catalog) findSuccessors() error {
	if !slices.ContainsFunc(c.clips, hasNext) {
		return nil
	}
	ids := make(map[string]ClipID, len(c.clips))
	for id, clip := range c.clips {
		ids[clip.Name] = ClipID(id)
	}
	c.next = slices.Repeat([]ClipID{NoClip}, len(c.clips))
	for id, clip := range c.clips {
		if clip.Next == "" {
			continue
		}
		next, found := ids[clip.Next]
		if !found {
			return fmt.Errorf("clip %q is followed by %q, which is no clip", clip.Name, clip.Next)
		}
		c.next[id] = next
	}
	return nil
}

// LinkEpisodes sets Next where names number the episodes, as "Harbour Lights
// S01E02" and Netflix's titles do. A season's last is followed by the next season's first.
func LinkEpisodes(clips []Clip) {
	places := make([]episode.Place, len(clips))
	for id, clip := range clips {
		places[id] = episode.FromName(clip.Name)
	}
	linkPlaces(clips, places)
}

func linkPlaces(clips []Clip, places []episode.Place) {
	names := make([]string, len(clips))
	for id, clip := range clips {
		names[id] = clip.Name
	}
	for id, next := range episode.Successors(places, names) {
		if next != episode.None {
			clips[id].Next = names[next]
		}
	}
}

// inventSuccessors appends a clip for each episode that has no successor, of its rate and length.
// Without them a device would fetch ahead only what somebody is known to watch later.
func inventSuccessors(clips []Clip, places []episode.Place) []Clip {
	taken, count := map[string]bool{}, 0
	for _, clip := range clips {
		taken[clip.Name] = true
	}
	for id, place := range places {
		if !place.Known() || hasNext(clips[id]) || len(clips) == MaxClips {
			continue
		}
		name := clips[id].Name
		for taken[name] {
			count++
			name = fmt.Sprint("unwatched episode ", count)
		}
		clips[id].Next = name
		clips = append(clips, Clip{Name: name, Rate: clips[id].Rate, Length: clips[id].Length, Invented: true})
	}
	return clips
}
