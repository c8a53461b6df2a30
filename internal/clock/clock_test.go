package clock_test

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/clock"
	"homenet/units"
)

// onBoth runs a test on each clock, with the host's time faked.
func onBoth(t *testing.T, test func(*testing.T, *clock.Clock)) {
	t.Run("wall", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(t, clock.Wall(100, time.Minute)) })
	})
	t.Run("virtual", func(t *testing.T) {
		synctest.Test(t, func(t *testing.T) { test(t, clock.Virtual(time.Minute)) })
	})
}

func TestTimersFireInOrderAtTheirTimes(t *testing.T) {
	onBoth(t, func(t *testing.T, c *clock.Clock) {
		var order []int
		for i, due := range []units.Seconds{30, 10, 30, 20, 99} {
			c.At(due, func() {
				order = append(order, i)
				assert.InDelta(t, float64(due), float64(c.Now()), 1e-6)
			})
		}
		require.NoError(t, c.Run(t.Context(), 50))
		assert.Equal(t, []int{1, 3, 0, 2}, order)
		assert.Equal(t, units.Seconds(50), c.Now())
	})
}

func TestTimeStandsStillOutsideRun(t *testing.T) {
	onBoth(t, func(t *testing.T, c *clock.Clock) {
		peer := c.Account("peer")
		peer.Begin()
		time.AfterFunc(time.Second, peer.End)
		began := time.Now()
		require.NoError(t, c.Settle(t.Context()))
		assert.Equal(t, time.Second, time.Since(began))
		assert.Zero(t, c.Now())
	})
}

func TestWorkInHandMayStillInterruptOrSetTimers(t *testing.T) {
	onBoth(t, func(t *testing.T, c *clock.Clock) {
		peer := c.Account("peer")
		peer.Begin()
		time.AfterFunc(time.Millisecond, func() {
			c.At(7, c.Interrupt)
			peer.End()
		})
		require.NoError(t, c.Run(t.Context(), clock.Forever))
		assert.InDelta(t, 7, float64(c.Now()), 1e-6)
		assert.ErrorIs(t, c.Run(t.Context(), clock.Forever), clock.ErrIdle)
	})
}

func TestVirtualClockWaitsForWorkBeforeItJumps(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := clock.Virtual(time.Minute)
		peer := c.Account("peer")
		var seen units.Seconds
		c.At(1, func() {
			peer.Begin()
			time.AfterFunc(20*time.Second, func() {
				seen = c.Now()
				peer.End()
			})
		})
		c.At(2, func() {})
		require.NoError(t, c.Run(t.Context(), 1e6))
		assert.Equal(t, units.Seconds(1), seen)
	})
}

func TestWallClockRunsAtItsSpeedAndReportsLag(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		c := clock.Wall(100, time.Minute)
		c.At(0, func() { time.Sleep(30 * time.Millisecond) })
		for due := range 99 {
			c.At(units.Seconds(1+due*3), func() {})
		}
		began := time.Now()
		require.NoError(t, c.Run(t.Context(), 300))
		assert.InDelta(t, 3, time.Since(began).Seconds(), 1e-6)
		lag := c.Lag()
		assert.InDelta(t, 0.020, lag.Quantile(1).Seconds(), 1e-6, "the timer for 10 ms fired at 30 ms")
		assert.LessOrEqual(t, lag.Quantile(0.99), time.Microsecond)

		require.NoError(t, c.Skip(t.Context(), 1e6))
		assert.InDelta(t, 3, time.Since(began).Seconds(), 1e-6)
		assert.Equal(t, units.Seconds(1e6), c.Now())
	})
}

func TestRestlessPeersAreNamed(t *testing.T) {
	onBoth(t, func(t *testing.T, c *clock.Clock) {
		stuck, chatty, calm := c.Account("stuck"), c.Account("chatty"), c.Account("calm")
		calm.Begin()
		calm.End()
		stuck.Begin()
		ctx, stop := context.WithCancel(t.Context())
		go func() {
			for ctx.Err() == nil {
				chatty.Begin()
				chatty.End()
				time.Sleep(time.Second)
			}
		}()
		assert.EqualError(t, c.Run(ctx, clock.Forever), "stuck, chatty did not go quiet within 1m0s")
		stop()
		time.Sleep(time.Second)
	})
}

func TestCancellationEndsAnyWait(t *testing.T) {
	onBoth(t, func(t *testing.T, c *clock.Clock) {
		c.Account("stuck").Begin()
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		assert.ErrorIs(t, c.Run(ctx, 1e9), context.DeadlineExceeded)
		assert.ErrorIs(t, c.Settle(ctx), context.DeadlineExceeded)
	})
}
