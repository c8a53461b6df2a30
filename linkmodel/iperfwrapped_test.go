package linkmodel

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/units"
)

func TestResultsWithinAScriptsOwnJSON(t *testing.T) {
	out, back := iperfTest("a", "b", 40e6), iperfTest("b", "a", 10e6)
	withServers := strings.Replace(out, `"end"`, `"server_output_json": `+iperfTest("c", "d", 1e6)+`, "end"`, 1)
	for _, text := range []string{
		fmt.Sprintf(`[{"when": "evening", "data": {"results": %s}}, {"data": {"results": %s, "room": {"floor": 1}}}]`, out, back),
		fmt.Sprintf(`{"start": "19:00", "error": false, "event": "survey", "results": [%s, %s]}`, out, back),
		fmt.Sprintf(`{"start": {"hour": 19}, "results": %s, "again": %s}`, withServers, back),
		fmt.Sprintf(`{"results": %s, "again": %s}`, strconv.Quote(out), strconv.Quote("warning: late\n"+back)),
		fmt.Sprintf("{\"results\": %s}\n%s", out, back),
	} {
		m, notes, err := parse(text)
		if assert.NoError(t, err, text) {
			assert.Equal(t, []units.Rate{0, 40e6, 10e6, 0}, m.rates, text)
			assert.Equal(t, `links.csv: the iperf3 results are taken from under the key "results"`, notes, text)
		}
	}
	_, _, err := parse("{\n\"results\":\n{\"start\": {}, \"error\": \"refused\"}}")
	assert.ErrorContains(t, err, "links.csv:3: left out: the test failed: refused")
}
