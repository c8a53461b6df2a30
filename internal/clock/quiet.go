package clock

import (
	"context"
	"fmt"
	"strings"
	"sync/atomic"
	"time"
)

// Account counts the unfinished work of one peer.
type Account struct {
	clock *Clock
	name  string
	work  atomic.Int64
	begun atomic.Uint64
}

// Account opens an account. Its name appears in errors.
func (c *Clock) Account(name string) *Account {
	c.mu.Lock()
	defer c.mu.Unlock()
	a := &Account{clock: c, name: name}
	c.accounts = append(c.accounts, a)
	return a
}

// Begin books one piece of work. Call it before the work that causes it ends,
// so that the home never looks quiet in between.
func (a *Account) Begin() {
	a.clock.work.Add(1)
	a.work.Add(1)
	a.begun.Add(1)
}

// End marks one piece of work as done.
func (a *Account) End() {
	a.work.Add(-1)
	if a.clock.work.Add(-1) == 0 && a.clock.awaitQuiet.Load() {
		a.clock.nudge()
	}
}

// Settle waits until the home is quiet. No timer fires meanwhile. If patience
// runs out first, the error names the accounts that were still at work.
func (c *Clock) Settle(ctx context.Context) error {
	watch := c.newWatch()
	defer watch.Stop()
	return c.settle(ctx, watch)
}

// Patience is counted in ticks, so that a host that was suspended loses one
// tick and not the run.
const patienceTicks = 10

func (c *Clock) newWatch() *time.Ticker { return time.NewTicker(c.patience / patienceTicks) }

func (c *Clock) settle(ctx context.Context, watch *time.Ticker) error {
	c.awaitQuiet.Store(true)
	defer c.awaitQuiet.Store(false)
	var begun map[*Account]uint64
	for ticks := 0; c.work.Load() > 0 && ctx.Err() == nil; {
		select {
		case <-c.wake:
		case <-ctx.Done():
		case <-watch.C:
			if ticks++; ticks == patienceTicks {
				begun = c.begun()
			} else if ticks > patienceTicks {
				return fmt.Errorf("%s did not go quiet within %v", c.restless(begun), c.patience)
			}
		}
	}
	return ctx.Err()
}

func (c *Clock) begun() map[*Account]uint64 {
	c.mu.Lock()
	defer c.mu.Unlock()
	begun := make(map[*Account]uint64, len(c.accounts))
	for _, a := range c.accounts {
		begun[a] = a.begun.Load()
	}
	return begun
}

// restless names the accounts that have work, or have had since begun was taken.
func (c *Clock) restless(begun map[*Account]uint64) string {
	c.mu.Lock()
	defer c.mu.Unlock()
	var names []string
	for _, a := range c.accounts {
		if a.work.Load() > 0 || a.begun.Load() != begun[a] {
			names = append(names, a.name)
		}
	}
	return strings.Join(names, ", ")
}
