package episode

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFromName(t *testing.T) {
	for name, want := range map[string]Place{
		"Harbour Lights: Season 2: Fog (Episode 7)":         {"harbour lights season", 2, 7},
		"Harbour Lights: Seizoen 2: Mist (Aflevering 7)":    {"harbour lights seizoen", 2, 7},
		"Harbour Lights: Season 2: Fog: Part 1 (Episode 7)": {"harbour lights season", 2, 7},
		"Harbour: Lights: Part 3: Episode 12":               {"harbour lights part", 3, 12},
		"Salt Road: Limited Series: Part 2 (Episode 2)":     {"salt road", 0, 2},
		"Salt Road: Chapter 4: The Well (Episode 4)":        {"salt road", 0, 4},
		"Salt Road: Salt Road 2: The Well (Episode 4)":      {"salt road salt road", 2, 4},
		"Harbour.Lights.S01E02.720p":                        {"harbour lights", 1, 2},
		"shows/Harbour Lights - s1 e2 - Fog":                {"shows/harbour lights", 1, 2},
		"Harbour Lights 3x09":                               {"harbour lights", 3, 9},
		"S01E02":                                            {"", 1, 2},
		"Paper Kites: Part 2":                               {},
		"Paper Kites: Live (Lisbon 2019)":                   {},
		"Paper Kites (Episode 2)":                           {},
		"Paper Kites 1920x1080":                             {},
		"Harbour Lights: Season 1: Fog":                     {},
		"xks1e2Qw9":                                         {},
		"42":                                                {},
	} {
		assert.Equal(t, want, FromName(name), name)
	}
}

func TestFromCells(t *testing.T) {
	assert.Equal(t, Place{"fog", 1, 2}, FromCells("Fog", "01", "2"))
	assert.Equal(t, Place{"fog", 1, 2}, FromCells("FOG", "Season 1", "E02"))
	assert.Equal(t, Place{"fog", 1, 2}, FromCells("Fog", "", "S01E02"))
	assert.Equal(t, Place{"fog/", 0, 2}, FromCells("Fog", "", "2"))
	assert.Equal(t, Place{"café", 1, 2}, FromCells("Cafe\u0301", "１", "2.0"))
	assert.False(t, FromCells("Fog", "1", "The Well").Known())
	assert.False(t, FromCells("", "1", "2").Known())
}

func TestSuccessorsGoByNumber(t *testing.T) {
	names := []string{
		"a S1E4", "a S1E1", "a S2E1", "a S1E2", "b S1E3", "film",
		"c: East: x (Episode 1)", "c: West: y (Episode 2)", "c: East: z (Episode 2)",
	}
	places := make([]Place, len(names))
	for i, name := range names {
		places[i] = FromName(name)
	}
	// Episode 2 is not followed by episode 4, though nothing lies between them.
	assert.Equal(t, []int{2, 3, None, None, None, None, 8, None, None}, Successors(places, names))
}
