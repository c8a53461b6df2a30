package daemon

import (
	"fmt"
	"maps"
	"sync"

	"homenet/device"
	"homenet/internal/peer/core"
	"homenet/media"
	"homenet/units"
)

// counts is the request counts as the state folder has them, by the clips' names.
type counts struct {
	mu    sync.Mutex
	saved map[string]int64
}

// loadCounts goes on without counts that cannot be read, since the other devices have them too.
func (n *node) loadCounts(home *device.Home) {
	saved, err := n.spec.Folder.Counts()
	if err != nil {
		n.trouble(fmt.Errorf("it starts without its request counts: %w", err))
	}
	n.counts.saved = saved
	for clip := range media.ClipID(home.Catalog().Len()) {
		if count := saved[home.Catalog().Clip(clip).Name]; count > 0 {
			home.SetRequests(clip, min(count, 1<<50))
		}
	}
}

// saveCounts keeps those of clips that are no longer in the media folder too, as they may come back.
func (n *node) saveCounts() {
	n.counts.mu.Lock()
	defer n.counts.mu.Unlock()
	latest := map[string]int64{}
	maps.Copy(latest, n.counts.saved)
	n.peer.Do(func(c *core.Core, _ units.Seconds) {
		for clip := range media.ClipID(n.pieces.Catalog.Len()) {
			if count := c.Device().Home().Requests(clip); count > 0 {
				latest[n.pieces.Catalog.Clip(clip).Name] = count
			}
		}
	})
	if maps.Equal(latest, n.counts.saved) {
		return
	}
	if err := n.spec.Folder.SaveCounts(latest); err != nil {
		n.note("disk", fmt.Sprintf("it cannot save its request counts: %v", err))
		return
	}
	n.counts.saved = latest
}
