package replay

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// misses returns each result as "policy misses/megabytes missed", given the megabytes requested.
func misses(o *Outcome, megabytes float64) (found []string) {
	for _, r := range o.Results {
		found = append(found, fmt.Sprintf("%s %.4g/%.4g", r.Policy, float64(r.MissRatio)*float64(r.Requests), float64(r.ByteMissRatio)*megabytes))
	}
	return found
}

// viewings makes a request file of 100-minute clips of a megabyte a minute, from rows of "minute,device,clip".
func viewings(t *testing.T, rows string) string {
	return write(t, "trace", "time (min),device,clip,minutes,size\n"+strings.ReplaceAll(rows+" ", " ", ",100,100MB\n"))
}

func TestChandelierCutsTheWidestGaps(t *testing.T) {
	// The gaps are 2, 7 and 1 minutes for a, and 4 for b.
	trace := viewings(t, "0,tv,a 1,tv,b 2,tv,a 5,tv,b 9,tv,a 10,tv,a")
	assert.Equal(t, []string{"chandelier 6/600", "chandelier 4/400", "chandelier 3/300", "chandelier 2/200"},
		misses(run(t, configure(trace, "chandelier", "1,6MB,7MB,14MB")), 600))
}

func TestMulticastByHand(t *testing.T) {
	// The batches leave at 0, 1, 2 and 30 minutes. With 20 minutes of space, equation 2's
	// threshold is 10 and then 14 minutes, and the last gap is beyond the buffer.
	trace := viewings(t, "0,tv,a 0.25,tv,a 0.5,tv,a 2,tv,a 30,tv,a")
	assert.Equal(t, []string{"unicast 5/500", "batch 4/400", "batch-prefix 4/340", "dmp 2/200", "dmp-tree 2/200", "chandelier-part 2/200"},
		misses(run(t, configure(trace, "unicast,batch,batch-prefix,dmp,dmp-tree,chandelier-part", "20MB")), 500))
}

func TestAmpleCacheMissesOnlyWhatItsPolicyHasNotYetAdmitted(t *testing.T) {
	trace := viewings(t, "0,tv,a 200,tv,a")
	// lrlfu keeps the prefix of 57.6 s from the first request, and nothing else until the second.
	assert.Equal(t, []string{"lrlfu 2/199", "cc-120 1/100", "cc-1 1/100", "lru-1 1/100", "lfu-120 1/100"},
		misses(run(t, configure(trace, "lrlfu,cc-120,cc-1,lru-1,lfu-120", "1GB")), 200))
}

func TestSeeksByHand(t *testing.T) {
	// Ten one-second GOPs of 1 MB, in a file out of order. The first viewer waits a second at GOP 4.
	// The cache then holds that GOP, and GOP 0 under deca, so the second can start two seconds early.
	c := configure(write(t, "trace", "time,clip,size,minutes,seek\n9,a,10MB,10s,6\n0,a,10MB,10s,4\n"), "deca,wgop,egop,cc-1", "2MB")
	c.GOPLength, c.PrefixGOPs, c.Updates = 1, 1, 1
	o := run(t, c)
	found := o.Results
	assert.InDelta(t, (7.347+7.726)/2, float64(found[0].Score), 1e-9)
	assert.InDelta(t, 0.5, float64(found[0].DelayedRatio), 1e-9)
	assert.InDelta(t, 2.0/(6+4), float64(found[0].PrefetchRatio), 1e-9)
	assert.InDelta(t, 7.347, float64(found[1].Score), 1e-9)
	// egop keeps three of each GOP's 16 frames, and a fourth of GOPs 4 and 0.
	assert.InDelta(t, (7.347+8-0.653*13/16)/2, float64(found[2].Score), 1e-9)
	assert.Contains(t, o.Page().Answer, "7.5365 out of 8 (deca)")
}

func TestAllRunsWhatTheColumnsAllow(t *testing.T) {
	for content, want := range map[string]int{
		string(oracleGeneral([]uint64{1, 2, 1})):   5,
		"round,device,clip\n0,tv,a\n1,tv,a\n":      5,
		"time,clip\n0,a\n60,a\n":                   5 + 4 + 6 + 6,
		"time,device,clip\n0,tv,a\n60,pc,a\n":      5 + 4 + 7 + 6,
		"time,device,clip,seek\n0,tv,a,0\n9,x,a,5": 5 + 4 + 7 + 7 + 6,
	} {
		c := configure(write(t, "trace", content), All, "10%,100%")
		c.GOPLength = 60
		o := run(t, c)
		require.Len(t, o.Results, 2*want, content)
		assert.Len(t, o.Skipped, len(Policies())-want)
		assert.NotContains(t, strings.Join(o.Warnings(), ""), "home's devices")
		drawn := map[string]bool{}
		for _, figure := range o.Page().Figures {
			for _, series := range figure.Series {
				drawn[series.Name] = true
			}
		}
		assert.Len(t, drawn, want)
	}
}

func TestHindsightDoesNotWinTheComparison(t *testing.T) {
	// Only the second request of a can hit, and lru has lost a to b by then.
	trace := viewings(t, "0,tv,a 1,tv,b 2,tv,a")
	answer := run(t, configure(trace, "lru,belady,batch-prefix,dmp,dmp-tree,chandelier,chandelier-part", "100MB")).Page().Answer
	assert.Contains(t, answer, "lru's miss ratio is 1.0000")
}
