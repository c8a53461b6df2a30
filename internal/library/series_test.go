package library_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAClipsSuccessorIsFoundFromTheNames(t *testing.T) {
	videos := map[string]string{
		"clip-09.mp4": "clip-10.mp4", "clip-10.mp4": "", "clip-12.mp4": "", "other/clip-11.mp4": "",
		"Fog 1x09 Dawn.mp4": "Fog 1x10 Dusk.mov", "Fog 1x10 Dusk.mov": "", "Rain 1x11.mp4": "",
		"Bay/Season 1/s01e02.mp4": "Bay/Season 2/S02E01.mp4", "Bay/Season 2/S02E01.mp4": "", "Cove/Season 1/S01E03.mp4": "",
		"Pier.S01.720p/Pier.S01E08.mp4": "Pier.S02.1080p/pier.s02e01.mp4", "Pier.S02.1080p/pier.s02e01.mp4": "",
		"Dock S01 E01/film.mp4": "Dock S01 E02/film.mp4", "Dock S01 E02/film.mp4": "",
		"film 1920x1080.mp4": "", "film.mp4": "",
	}
	playlists := map[string]string{
		"Quay/S01E01/360.m3u8": "Quay/S01E02/360.m3u8", "Quay/S01E02/360.m3u8": "",
		"Quay/S01E01/720.m3u8": "Quay/S01E02/720.m3u8", "Quay/S01E02/720.m3u8": "",
		"a/b/v0.m3u8": "", "a/b/v1.m3u8": "",
	}
	dir := t.TempDir()
	writeVideo(t, dir, "film.mp4", 1)
	video := read(t, dir, "film.mp4")
	for name := range videos {
		write(t, dir, name, video)
	}
	write(t, dir, "a.ts", packets(1, ""))
	for name, next := range playlists {
		write(t, dir, name, onDemand("../../a.ts"))
		videos[name] = next
	}
	index, _ := scan(t, dir)
	found := map[string]string{}
	for _, clip := range index.Clips {
		found[clip.Name] = clip.Next
	}
	assert.Equal(t, videos, found)
}
