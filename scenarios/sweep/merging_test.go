package sweep

import (
	"bytes"
	"encoding/csv"
	"io"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestASweepOverTheMergingDelayGivesWhatItSaved(t *testing.T) {
	folder := t.TempDir()
	base := small(t, "broadband=4", "cold=true", "cache-size=10GB", "policy=dcoord",
		"links="+write(t, filepath.Join(folder, "links.csv"), "0,20\n20,0\n"),
		"catalog="+write(t, filepath.Join(folder, "clips.csv"), "clip,mbps,minutes\nfilm,4,30\n"),
		"requests="+write(t, filepath.Join(folder, "pair.csv"), "time,device,clip\n0,0,film\n600,1,film\n"))
	summary := run(t, mustPlan(t, base, 1, "merge=0,5m,10m"), Whole()).Summary()
	for _, table := range []func(io.Writer) error{summary.WritePoints, summary.WriteMeans} {
		var out bytes.Buffer
		require.NoError(t, table(&out))
		rows, err := csv.NewReader(&out).ReadAll()
		require.NoError(t, err)
		columns := map[string][]string{}
		for _, row := range rows[1:] {
			for i, cell := range row {
				columns[rows[0][i]] = append(columns[rows[0][i]], cell)
			}
		}
		assert.Equal(t, []string{"0", "0", "900000000"}, columns["merge_saved_bytes"])
		assert.Equal(t, []string{"0", "0", "300000000"}, columns["merge_buffer_peak_bytes"])
	}
}
