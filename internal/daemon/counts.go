package daemon

import (
	"fmt"
	"maps"
	"sync"

	"homenet/device"
	"homenet/media"
)

// counts is the request counts as the node's folder has them, by the clips' names.
type counts struct {
	mu    sync.Mutex
	saved map[string]int64
}

// loadCounts goes on without counts that cannot be read, since the other devices have them too.
func (n *Node) loadCounts(home *device.Home) {
	saved, err := n.config.Folder.Counts()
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
func (n *Node) saveCounts() {
	n.counts.mu.Lock()
	defer n.counts.mu.Unlock()
	latest := map[string]int64{}
	maps.Copy(latest, n.counts.saved)
	n.peer.Inspect(func() {
		for clip := range media.ClipID(n.pieces.Catalog.Len()) {
			if count := n.device.Home().Requests(clip); count > 0 {
				latest[n.pieces.Catalog.Clip(clip).Name] = count
			}
		}
	})
	if maps.Equal(latest, n.counts.saved) {
		return
	}
	if err := n.config.Folder.SaveCounts(latest); err != nil {
		n.note("disk", fmt.Sprintf("it cannot save its request counts: %v", err))
		return
	}
	n.counts.saved = latest
}
