// Package clock keeps a live home's model time, on the wall or virtually.
//
// One goroutine drives a Clock, by calling Run and Settle in turn, and every
// timer fires on that goroutine. All other work, be it a frame in flight or a
// task in a peer's queue, is booked to an Account from the moment it is caused
// until it is done. When no account has work the home is quiet: nothing more
// can happen until the next timer, so a virtual clock jumps straight to it.
package clock

import (
	"context"
	"errors"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"homenet/internal/heap"
	"homenet/units"
)

// Forever is a time that Run never reaches.
const Forever = units.Seconds(math.MaxFloat64)

// ErrIdle is Run's answer when it would wait for ever: the home is quiet and no timer is set.
var ErrIdle = errors.New("nothing is left to happen")

// Clock is model time with timers. Time passes only inside Run.
type Clock struct {
	speed    float64 // model seconds to a wall second; 0 on a virtual clock
	patience time.Duration

	work        atomic.Int64 // the sum over all accounts
	interrupted atomic.Bool
	awaitQuiet  atomic.Bool   // the driver wants waking when work reaches 0
	wake        chan struct{} // tells the driver to look again

	mu       sync.Mutex
	base     units.Seconds // the time, as of started if that is set
	started  time.Time     // set while a wall clock runs
	timers   *heap.Heap[timer]
	serial   uint64
	accounts []*Account
	lag      Lag
	hitch    time.Duration
}

// Wall returns a clock that runs speed times faster than the host's. Patience
// is how long, on the host's clock, it waits for the home to go quiet.
func Wall(speed float64, patience time.Duration) *Clock {
	return &Clock{speed: speed, patience: patience, wake: make(chan struct{}, 1), timers: heap.New(firesFirst)}
}

// Virtual returns a clock that fires one timer at a time, each as soon as the
// home is quiet after the one before.
func Virtual(patience time.Duration) *Clock { return Wall(0, patience) }

// Real returns a clock that keeps the host's time, and fires its timers by itself until ctx ends.
func Real(ctx context.Context) *Clock {
	const century = 36500 * units.Day
	c := Wall(1, time.Hour)
	c.started = time.Now()
	go c.runOnWall(ctx, century) //nolint:errcheck // It ends only with the context.
	return c
}

// Now returns the model time.
func (c *Clock) Now() units.Seconds {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.nowLocked()
}

func (c *Clock) nowLocked() units.Seconds {
	if c.started.IsZero() {
		return c.base
	}
	return c.base + units.Seconds(time.Since(c.started).Seconds()*c.speed)
}

// At has the driver call f at time t, or next if t has passed. Timers for the
// same time fire in the order in which they were set. f must not wait for a peer.
func (c *Clock) At(t units.Seconds, f func()) {
	c.mu.Lock()
	c.serial++
	c.timers.Push(timer{due: max(t, c.base), serial: c.serial, fire: f})
	sooner := !c.started.IsZero() && c.timers.Top().serial == c.serial
	c.mu.Unlock()
	if sooner {
		c.nudge()
	}
}

// Interrupt makes the current or next Run return.
func (c *Clock) Interrupt() {
	c.interrupted.Store(true)
	c.nudge()
}

func (c *Clock) nudge() {
	select {
	case c.wake <- struct{}{}:
	default:
	}
}

// Run lets time pass, firing timers, until the given time or an Interrupt.
func (c *Clock) Run(ctx context.Context, until units.Seconds) error {
	if c.speed == 0 {
		return c.Skip(ctx, until)
	}
	c.mu.Lock()
	c.started, c.hitch = time.Now(), 0
	c.mu.Unlock()
	err := c.runOnWall(ctx, until)
	c.mu.Lock()
	// Waking late must not move what the driver does at the time it asked for.
	c.base = max(c.base, min(c.nowLocked(), until))
	c.started = time.Time{}
	c.mu.Unlock()
	return err
}

// Skip is Run without the waiting, as on a virtual clock.
func (c *Clock) Skip(ctx context.Context, until units.Seconds) error {
	watch := c.newWatch()
	defer watch.Stop()
	for {
		if err := c.settle(ctx, watch); err != nil {
			return err
		}
		if c.interrupted.Swap(false) {
			return nil
		}
		c.mu.Lock()
		if c.timers.Len() == 0 || c.timers.Top().due > until {
			defer c.mu.Unlock()
			if until == Forever {
				return ErrIdle
			}
			c.base = max(c.base, until)
			return nil
		}
		next := c.timers.Pop()
		c.base = max(c.base, next.due)
		c.mu.Unlock()
		next.fire()
	}
}

// SkipAll is Skip to a time, whatever interrupts it on the way.
func (c *Clock) SkipAll(ctx context.Context, until units.Seconds) error {
	for {
		err := c.Skip(ctx, until)
		c.mu.Lock()
		done := c.base >= until && (c.timers.Len() == 0 || c.timers.Top().due > until)
		c.mu.Unlock()
		if err != nil || done {
			return err
		}
	}
}

func (c *Clock) runOnWall(ctx context.Context, until units.Seconds) error {
	alarm := time.NewTimer(time.Hour)
	defer alarm.Stop()
	for ctx.Err() == nil && !c.interrupted.Swap(false) {
		c.mu.Lock()
		now, due := c.nowLocked(), until
		if c.timers.Len() > 0 && c.timers.Top().due <= until {
			if due = c.timers.Top().due; due <= now {
				next := c.timers.Pop()
				c.lag.Add(c.onWall(now - due))
				c.hitch = max(c.hitch, c.onWall(now-due))
				c.mu.Unlock()
				next.fire()
				continue
			}
		}
		c.mu.Unlock()
		switch {
		case due <= now:
			return nil
		case due == Forever:
			if err := c.awaitTimer(ctx); err != nil {
				return err
			}
		default:
			alarm.Reset(c.onWall(due-now) + time.Nanosecond)
			select {
			case <-alarm.C:
			case <-c.wake:
			case <-ctx.Done():
			}
		}
	}
	return ctx.Err()
}

// awaitTimer waits for the work in hand, which may set a timer or interrupt.
func (c *Clock) awaitTimer(ctx context.Context) error {
	if err := c.Settle(ctx); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.timers.Len() == 0 && !c.interrupted.Load() {
		return ErrIdle
	}
	return nil
}

// onWall returns how long d takes on the host, up to a day.
func (c *Clock) onWall(d units.Seconds) time.Duration {
	return time.Duration(min(float64(d)/c.speed, float64(units.Day)) * float64(time.Second))
}

// Lag returns how late the timers of a wall clock have fired so far.
func (c *Clock) Lag() Lag {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.lag
}

// Hitch returns the latest that a timer or handled work was in a wall clock's last Run.
func (c *Clock) Hitch() time.Duration {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.hitch
}

// Handled notes that work which was there to be done at a time of the host's has just been done.
func (c *Clock) Handled(since time.Time) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if !c.started.IsZero() {
		c.hitch = max(c.hitch, min(time.Since(since), time.Since(c.started)))
	}
}

// OnWall reports whether the clock follows the host's.
func (c *Clock) OnWall() bool { return c.speed > 0 }

type timer struct {
	due    units.Seconds
	serial uint64
	fire   func()
}

func firesFirst(a, b timer) bool { return a.due < b.due || a.due == b.due && a.serial < b.serial }
