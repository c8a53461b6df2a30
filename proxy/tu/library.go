// Package tu implements DECA and the schemes it is compared with, from "Proxy
// caching for video on demand using flexible starting point selection" by Tu,
// Steinbach, Muhammad and Li.
//
// A viewer seeks to any group of pictures (GOP), and playback starts once a
// prefix of consecutive GOPs is at the proxy. The proxy can make the viewer wait
// for that, or start at once from an earlier cached point. Each scheme turns
// GOP popularities and a cache size into a Layout, which scores those choices.
package tu

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"homenet/units"
)

// Video is a sequence of frames at the far end of a link.
type Video struct {
	Frames    []units.Bytes // in display order
	FrameRate float64       // frames a second
	GOP       int           // frames in a GOP; the last GOP may have fewer
	// LinkRatio is the rate from the server over the video's mean bit rate.
	LinkRatio float64
	// Popularity weighs each GOP as a starting point, on a scale that all videos share.
	Popularity []float64
}

// GOPs returns how many GOPs the video has.
func (v Video) GOPs() int { return (len(v.Frames) + v.GOP - 1) / v.GOP }

// Library is the videos that a proxy serves. It never changes once made.
type Library struct {
	videos []video
	prefix int
	size   units.Bytes
}

// video is a Video with what the schemes derive from it.
type video struct {
	Video
	offsets   []units.Bytes // offsets[g] is the size of the GOPs before g
	gopLength units.Seconds
	link      units.Rate
	demand    float64 // the sum of Popularity
}

// NewLibrary checks the videos and scales their popularities to a sum of 1.
// Playback needs prefix GOPs, the paper's Lp.
func NewLibrary(videos []Video, prefix int) (*Library, error) {
	if prefix < 1 {
		return nil, errors.New("the prefix must be at least one GOP")
	}
	l := &Library{prefix: prefix}
	demand := 0.0
	for i, given := range videos {
		v, err := newVideo(given)
		if err != nil {
			return nil, fmt.Errorf("video %d: %w", i+1, err)
		}
		l.videos = append(l.videos, v)
		l.size += v.span(0, v.GOPs())
		demand += v.demand
	}
	if !(demand > 0) || math.IsInf(demand, 0) {
		return nil, errors.New("the popularities must have a positive, finite sum")
	}
	for i := range l.videos {
		v := &l.videos[i]
		v.demand /= demand
		for g := range v.Popularity {
			v.Popularity[g] /= demand
		}
	}
	return l, nil
}

func newVideo(given Video) (video, error) {
	v := video{Video: given}
	switch {
	case len(v.Frames) == 0 || slices.Min(v.Frames) < 0 || slices.Max(v.Frames) == 0:
		return v, errors.New("it needs frames, none of negative size and not all empty")
	case v.GOP < 1 || !(v.FrameRate > 0) || !(v.LinkRatio > 0):
		return v, errors.New("its GOP length, frame rate and link ratio must be positive")
	case len(v.Popularity) != v.GOPs() || !(slices.Min(v.Popularity) >= 0):
		return v, fmt.Errorf("it needs a popularity of at least 0 for each of its %d GOPs", v.GOPs())
	}
	v.Popularity = slices.Clone(v.Popularity)
	v.offsets = make([]units.Bytes, v.GOPs()+1)
	for g, p := range v.Popularity {
		v.demand += p
		v.offsets[g+1] = v.offsets[g]
		for _, size := range v.frames(g) {
			v.offsets[g+1] += size
		}
	}
	v.gopLength = units.Seconds(float64(v.GOP) / v.FrameRate)
	v.link = v.span(0, v.GOPs()).Per(units.Seconds(float64(len(v.Frames))/v.FrameRate)) * units.Rate(v.LinkRatio)
	return v, nil
}

// Size returns the size of all the videos.
func (l *Library) Size() units.Bytes { return l.size }

func (v *video) frames(g int) []units.Bytes {
	return v.Frames[g*v.GOP : min((g+1)*v.GOP, len(v.Frames))]
}

// span returns the size of the GOPs from from up to to, or up to the video's end.
func (v *video) span(from, to int) units.Bytes {
	return v.offsets[min(to, len(v.offsets)-1)] - v.offsets[from]
}

// stretch is some consecutive GOPs of one video.
type stretch struct {
	video, from, to int
	demand          float64
}

// leastPopularFirst cuts every video into stretches of length GOPs and sorts
// them by their summed popularity. Of equals, later stretches come first.
func (l *Library) leastPopularFirst(length int) []stretch {
	var all []stretch
	for i := range l.videos {
		v := &l.videos[i]
		for from := 0; from < v.GOPs(); from += length {
			s := stretch{video: i, from: from, to: min(from+length, v.GOPs())}
			for _, p := range v.Popularity[s.from:s.to] {
				s.demand += p
			}
			all = append(all, s)
		}
	}
	slices.SortFunc(all, func(a, b stretch) int {
		return cmp.Or(cmp.Compare(a.demand, b.demand), b.video-a.video, b.from-a.from)
	})
	return all
}
