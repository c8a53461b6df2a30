package marginal

import (
	"sync"

	"homenet/device"
)

// commons spares the devices of one process from each working out the same
// things. It remembers only the latest home, and no result depends on it.
type commons struct {
	mu          sync.Mutex
	lastTerrain *terrain
	newcomers   *audience
}

func (c *commons) terrain(home *device.Home) *terrain {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.lastTerrain.describes(home) {
		c.lastTerrain = newTerrain(home.Layout(), home.Catalog())
	}
	return c.lastTerrain
}

// forecast returns a new device's forecast. It shares its history with those
// that joined the same Home before any request.
func (c *commons) forecast(d *device.Device) *forecast {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.newcomers == nil || c.newcomers.home != d.Home() || c.newcomers.history.requests > 0 {
		c.newcomers = newAudience(d.Home())
	}
	return c.newcomers.join(d)
}
