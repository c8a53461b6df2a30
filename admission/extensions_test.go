package admission_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// minutes returns the bytes of the test clip between two display times.
func minutes(from, to units.Seconds) admission.Range {
	return admission.Range{From: (2 * units.Mbps).Over(from * units.Minute), To: (2 * units.Mbps).Over(to * units.Minute)}
}

func TestWorkedExamples(t *testing.T) {
	type request = admission.Request
	fast := network(8, []units.Rate{0, 20}, []units.Rate{20, 0})
	slow := network(8, []units.Rate{0, 1}, []units.Rate{9, 0})
	relay := network(8, []units.Rate{0, 1, 0.5}, []units.Rate{0, 0, 0}, []units.Rate{0, 9, 0})
	wideRelay := network(8, []units.Rate{0, 1, 1.5}, []units.Rate{0, 0, 0}, []units.Rate{0, 9, 0})
	weak := network(8, []units.Rate{0, 9}, []units.Rate{0.01, 0})
	unlimited := network(units.Unlimited(), []units.Rate{0})
	whole := []media.Holding{holds(1, 0, 30)}
	for name, c := range map[string]struct {
		network linkmodel.Network
		request request
		wait    float64
	}{
		"a buffer fills at the line's rate":      {fast, request{Viewer: 1, Buffer: 4}, 1},
		"a buffer adds nothing to a long wait":   {slow, request{Viewer: 1, Buffer: 4}, 1800},
		"a buffer that the viewer holds":         {fast, request{Viewer: 1, Buffer: 60, Holders: []media.Holding{holds(1, 0, 1)}}, 0},
		"a buffer that the viewer half holds":    {fast, request{Viewer: 1, Buffer: 120, Holders: []media.Holding{holds(1, 0, 1)}}, 15},
		"a buffer longer than the clip":          {fast, request{Viewer: 1, Buffer: 1e300}, 450},
		"a buffer on an unlimited line":          {unlimited, request{Buffer: 4}, 1e-4},
		"a buffer counts from the seek":          {fast, request{Viewer: 1, Start: 1230, Buffer: 4}, 1},
		"only the missing part of a buffer":      {fast, request{Viewer: 1, Buffer: 120, Missing: []admission.Range{minutes(1.5, 30)}}, 7.5},
		"a weak holder":                          {weak, request{Holders: whole}, 358_200},
		"a weak holder beside an idle line":      {weak, request{Holders: whole, Sources: admission.Quickest}, 0},
		"a seek to minute 20":                    {slow, request{Viewer: 1, Start: 1200}, 600},
		"a seek into a block":                    {slow, request{Viewer: 1, Start: 1230}, 570},
		"a seek past the end":                    {slow, request{Viewer: 1, Start: 1e300}, 0},
		"missing bytes are due from the seek":    {slow, request{Viewer: 1, Start: 1200, Missing: []admission.Range{minutes(22, 30)}}, 360},
		"missing bytes before the seek":          {slow, request{Viewer: 1, Start: 1200, Missing: []admission.Range{minutes(0, 30)}}, 600},
		"two paths":                              {relay, request{Viewer: 1}, 600},
		"one path":                               {relay, request{Viewer: 1, OnePath: true}, 1800},
		"one path is the widest, not the direct": {wideRelay, request{Viewer: 1, OnePath: true}, 600},
	} {
		c.request.Blocks = 30
		ticket, ok := controller(t, c.network).Admit(c.request)
		require.True(t, ok, name)
		assert.InDelta(t, c.wait, float64(ticket.Wait), 1e-6, name)
	}
}

func TestTheOriginLosesTies(t *testing.T) {
	// The origin would cross no wireless link, and start as soon.
	c := controller(t, network(8, []units.Rate{0, 9}, []units.Rate{8, 0}))
	ticket, _ := c.Admit(admission.Request{Blocks: 30, Holders: []media.Holding{holds(1, 0, 30)}, Sources: admission.Quickest, Buffer: 4})
	require.Len(t, ticket.Transfers, 2)
	assert.Equal(t, []int{1, 1}, []int{ticket.Transfers[0].Server, ticket.Transfers[1].Server})
}

func TestNothingMissingBooksNothing(t *testing.T) {
	c := controller(t, network(0, []units.Rate{0}))
	ticket, ok := c.Admit(admission.Request{ID: 3, Blocks: 30, Buffer: 4, Missing: []admission.Range{}, Waited: 7})
	assert.True(t, ok)
	assert.Equal(t, admission.Ticket{ID: 3, Wait: 7}, ticket)
	assert.Zero(t, c.Backlog())
}

func TestBlocksBeforeASeekNeedNoServer(t *testing.T) {
	c := controller(t, network(0, []units.Rate{0, 0}, []units.Rate{9, 0}))
	ticket, ok := c.Admit(admission.Request{Blocks: 30, Start: 1230, Holders: []media.Holding{holds(1, 20, 30)}})
	require.True(t, ok)
	assert.Equal(t, minutes(20.5, 30), ticket.Transfers[0].Bytes)
}
