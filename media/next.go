package media

import (
	"fmt"
	"slices"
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

func (c *Catalog) findSuccessors() error {
	if !slices.ContainsFunc(c.clips, func(clip Clip) bool { return clip.Next != "" }) {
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
