package param

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
)

func parsed(t *testing.T, line string) (Table, *pflag.FlagSet) {
	table := Table{
		Number(new(int), "seeds", 30, 2, 100, "seeds a point").Quick(3),
		Number(new(float64), "share", 0.5, 0, 1, ""),
		Number(new(time.Duration), "window", time.Hour, time.Minute, 2*time.Hour, ""),
		List(new([]float64), "rates", []float64{8, math.Inf(1)}, 1, math.Inf(1), ""),
		List(new([]int), "sizes", []int{4, 8}, 1, 99, "").Quick([]int{4}),
		Plain(new(bool), "gradual", true, ""),
		Plain(new(string), "gateway", "", ""),
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	table.Reset()
	table.Bind(flags)
	require.NoError(t, flags.Parse(strings.Fields(line)))
	return table, flags
}

func TestDefaultsAreEchoedAndShownInTheHelp(t *testing.T) {
	table, flags := parsed(t, "")
	require.NoError(t, table.Settle(false))
	assert.Equal(t, map[string]string{
		"seed": "7", "seeds": "30", "share": "0.5", "window": "1h0m0s", "rates": "8,inf", "sizes": "4,8", "gradual": "true",
	}, table.Echo(7))
	assert.Contains(t, flags.FlagUsages(), "seeds a point (default 30, or 3 with --quick)\n")
	assert.Contains(t, flags.FlagUsages(), "(default 8,inf)")
}

func TestQuickChangesOnlyWhatWasNotGiven(t *testing.T) {
	table, _ := parsed(t, "--seeds 50 --gradual=false --gateway tv")
	require.NoError(t, table.Settle(true))
	assert.Subset(t, table.Echo(1), map[string]string{"seeds": "50", "sizes": "4", "gradual": "false", "gateway": "tv"})
}

func TestAValueOutOfRangeNamesItsFlag(t *testing.T) {
	for line, want := range map[string]string{
		"--seeds 1":                         "--seeds: 1 is not between 2 and 100",
		"--share NaN":                       "--share: NaN is not between 0 and 1",
		"--window 3h":                       "--window: 3h0m0s is not between 1m0s and 2h0m0s",
		"--rates 2,0.5":                     "--rates: 0.5 is not between 1 and inf",
		"--sizes 1,2,3,4,5,6,7,8,9,1,2,3,4": "--sizes: takes at most 12 values",
	} {
		table, _ := parsed(t, line)
		err := table.Settle(false)
		require.EqualError(t, err, want)
		assert.True(t, input.IsError(err))
	}
}
