// Package media describes what is watched: clips, their blocks, and the
// requests for them, whether generated or read from a file.
package media

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"homenet/units"
)

// MaxBlocks is the most blocks that one clip may be cut into.
const MaxBlocks = 100_000

// ClipID is a clip's position in its catalogue, from 0.
type ClipID int32

// NoClip stands where a ClipID is expected and there is none.
const NoClip ClipID = -1

// Clip is a video of constant bit rate.
type Clip struct {
	Name   string
	Rate   units.Rate
	Length units.Seconds
	Next   string // the name of the clip that follows this one, if any
	// Invented marks a stand-in for a next episode that a log does not list.
	// It can be fetched ahead, but nobody plays it. Such clips come last in a catalogue.
	Invented bool
}

// Size returns the clip's size.
func (c Clip) Size() units.Bytes { return c.Rate.Over(c.Length) }

// PaperClips returns n clips of the Domical study's six kinds, named by their
// popularity rank. The study has 864.
func PaperClips(n int) []Clip { return MixedClips(n, paperRates()) }

func paperRates() []units.Rate { return []units.Rate{2 * units.Mbps, 4 * units.Mbps} }

// MixedClips returns n clips named by their popularity rank. They take the
// rates in turn, and each turn lasts 30, 60 or 120 minutes in turn.
func MixedClips(n int, rates []units.Rate) []Clip {
	clips := make([]Clip, n)
	for i := range clips {
		clips[i] = mixedClip(fmt.Sprint(i), i, rates)
	}
	return clips
}

func mixedClip(name string, rank int, rates []units.Rate) Clip {
	return Clip{
		Name:   name,
		Rate:   rates[rank%len(rates)],
		Length: [...]units.Seconds{30, 60, 120}[rank/len(rates)%3] * units.Minute,
	}
}

// Catalog is a list of clips, most popular first, cut into blocks. It never
// changes once made, so homes may share it.
type Catalog struct {
	clips  []Clip
	blocks []int32
	edges  []units.Seconds // edges[j] is the display time at which block j starts
	size   units.Bytes
	listed int      // the clips before the invented ones
	next   []ClipID // nil if no clip has a successor

	ownEdges map[ClipID][]units.Seconds // of the clips that are cut in a way of their own
}

// NewCatalog cuts clips into blocks. The first lasts blockLength and each later
// one growth times the one before; a clip's last block may be shorter.
func NewCatalog(clips []Clip, blockLength units.Seconds, growth float64) (*Catalog, error) {
	if len(clips) == 0 {
		return nil, errors.New("the catalogue has no clips")
	}
	if !(blockLength > 0) || !(growth >= 1) {
		return nil, errors.New("blocks need a positive length and a growth of at least 1")
	}
	c := &Catalog{clips: slices.Clone(clips), blocks: make([]int32, len(clips)), edges: []units.Seconds{0}}
	next := blockLength
	for i, clip := range clips {
		if !(clip.Rate > 0 && clip.Length > 0) || float64(clip.Rate)*float64(clip.Length) > 8e12 || clip.Size() < 1 {
			return nil, fmt.Errorf("clip %q must be between 1 byte and 1 TB", clip.Name)
		}
		// Rounding must not leave a last block of no length.
		end := clip.Length * (1 - 1e-9)
		for c.edges[len(c.edges)-1] < end {
			if len(c.edges) > MaxBlocks {
				return nil, fmt.Errorf("clip %q would have over %d blocks; use longer blocks", clip.Name, MaxBlocks)
			}
			c.edges = append(c.edges, c.edges[len(c.edges)-1]+next)
			next *= units.Seconds(growth)
		}
		count, _ := slices.BinarySearch(c.edges, end)
		c.blocks[i] = int32(count)
		if !clip.Invented {
			c.size += clip.Size()
			c.listed++
		}
	}
	if c.listed == 0 || c.listed != len(Listed(clips)) {
		return nil, errors.New("the invented clips must come after all the others")
	}
	if err := c.findSuccessors(); err != nil {
		return nil, err
	}
	return c, nil
}

// Recut returns a catalogue in which some clips have blocks of their own, such
// as the segments of a playlist. Each list has the bytes at which a clip's blocks end.
func (c *Catalog) Recut(ends map[ClipID][]units.Bytes) (*Catalog, error) {
	recut := *c
	recut.blocks, recut.ownEdges = slices.Clone(c.blocks), map[ClipID][]units.Seconds{}
	maps.Copy(recut.ownEdges, c.ownEdges)
	for id, list := range ends {
		if id < 0 || int(id) >= c.Len() {
			return nil, fmt.Errorf("there is no clip %d to cut", id)
		}
		clip := c.clips[id]
		edges, last := []units.Seconds{0}, units.Bytes(0)
		for _, end := range list {
			if end <= last {
				break
			}
			edges, last = append(edges, end.At(clip.Rate)), end
		}
		if len(edges) != len(list)+1 || last != clip.Size() || len(list) > MaxBlocks {
			return nil, fmt.Errorf("clip %q needs 1 to %d blocks that follow each other up to its end", clip.Name, MaxBlocks)
		}
		recut.blocks[id], recut.ownEdges[id] = int32(len(list)), edges
	}
	return &recut, nil
}

// edgesOf returns the display times at which a clip's blocks start. The list may go on past its end.
func (c *Catalog) edgesOf(id ClipID) []units.Seconds {
	if c.ownEdges != nil && c.ownEdges[id] != nil {
		return c.ownEdges[id]
	}
	return c.edges
}

// Len returns the number of clips, with the invented ones. It is the size of a table by ClipID; a figure counts Listed.
func (c *Catalog) Len() int { return len(c.clips) }

// Clip returns one clip.
func (c *Catalog) Clip(id ClipID) Clip { return c.clips[id] }

// Size returns the size of the whole repository, without the invented clips.
func (c *Catalog) Size() units.Bytes { return c.size }

// Blocks returns how many blocks a clip has.
func (c *Catalog) Blocks(id ClipID) int { return int(c.blocks[id]) }

// Start returns the display time at which a block starts. The block after the
// last starts at the clip's end.
func (c *Catalog) Start(id ClipID, block int) units.Seconds {
	if block >= int(c.blocks[id]) {
		return c.clips[id].Length
	}
	return c.edgesOf(id)[block]
}

// Offset returns the position in the clip of a block's first byte.
func (c *Catalog) Offset(id ClipID, block int) units.Bytes {
	return c.clips[id].Rate.Over(c.Start(id, block))
}

// SpanSize returns the size of some consecutive blocks.
func (c *Catalog) SpanSize(id ClipID, s Span) units.Bytes {
	return c.Offset(id, s.To) - c.Offset(id, s.From)
}

// SetSize returns the size of a set of blocks.
func (c *Catalog) SetSize(id ClipID, set BlockSet) units.Bytes {
	var size units.Bytes
	for _, s := range set {
		size += c.SpanSize(id, s)
	}
	return size
}

// Watched returns the block after the last that a request needs. Its share of
// the clip counts from where it seeks to.
func (c *Catalog) Watched(r Request) int {
	all := c.Blocks(r.Clip)
	if r.Watch <= 0 || r.Watch >= 1 {
		return all
	}
	stop := r.Seek + c.clips[r.Clip].Length*units.Seconds(r.Watch*(1-1e-9))
	count, _ := slices.BinarySearch(c.edgesOf(r.Clip)[:all], stop)
	return max(count, 1)
}
