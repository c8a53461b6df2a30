package records

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/device"
	"homenet/engine"
	"homenet/internal/input"
	"homenet/internal/peer"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

func life(epoch time.Duration) Entry {
	return Entry{Life: &Life{Format: Format, Epoch: time.Unix(1e9, 0).Add(epoch), Devices: []string{"tv", "phone"}}}
}

func viewing(clip string, at, startup units.Seconds) Entry {
	v := &Viewing{Clip: clip}
	v.Request.Time, v.Outcome.Startup, v.Traffic.Wanted = at, startup, units.MB
	return Entry{Viewing: v}
}

func logOf(entries ...Entry) *Log {
	log := &Log{}
	for _, entry := range entries {
		log.Add(entry)
	}
	return log
}

func join(t *testing.T, logs ...*Log) *Joined {
	catalog, err := media.NewCatalog([]media.Clip{{Name: "a", Rate: units.Mbps, Length: 8}}, 4, 1)
	require.NoError(t, err)
	network := linkmodel.Network{Links: linkmodel.New([]string{"tv", "phone"}), Broadband: units.Mbps}
	return Join(Home{Setup: &engine.Setup{Network: network, Catalog: catalog, Storage: make([]device.Storage, 2)}, Logs: logs, Emulated: true})
}

func TestALineThatACrashCutShortSpoilsNoOther(t *testing.T) {
	path := filepath.Join(t.TempDir(), "records.jsonl")
	require.NoError(t, Append(path).Write([]Entry{life(0), viewing("a", 1, 0), viewing("a", 2, 0)}))
	whole, err := os.ReadFile(path)
	require.NoError(t, err)
	for cut := 2; cut < 200; cut++ {
		require.NoError(t, os.WriteFile(path, whole[:len(whole)-cut], 0o600))
		require.NoError(t, Append(path).Write([]Entry{life(time.Minute), viewing("a", 3, 0)}))
		log, err := Read(path)
		require.NoError(t, err)
		require.Len(t, log.Viewings, 2)
		assert.EqualValues(t, 63, log.Viewings[1].Request.Time)
		assert.Equal(t, 1, log.Torn)
	}
}

func TestALifeIsWrittenOnceTheDiskTakesIt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "later", "records.jsonl")
	file := Append(path)
	require.Error(t, file.Write([]Entry{life(0)}))
	require.NoError(t, os.Mkdir(filepath.Dir(path), 0o700))
	require.NoError(t, file.Write([]Entry{viewing("a", 1, 0)}))
	log, err := Read(path)
	require.NoError(t, err)
	assert.Len(t, log.Viewings, 1)
}

func TestOtherFilesAreRefusedWithTheLine(t *testing.T) {
	for text, cause := range map[string]string{
		"time,clip\n": "not a line of a node's records", `{"Viewing": {}}`: "must begin", `{"Life": {"Format": 2}}`: "newer homenet",
	} {
		path := filepath.Join(t.TempDir(), "records.jsonl")
		require.NoError(t, os.WriteFile(path, []byte("\n"+text), 0o600))
		_, err := Read(path)
		assert.True(t, input.IsError(err))
		assert.Regexp(t, `records.jsonl.*2.*`+cause, err)
	}
}

func TestClocksThatDisagreeChangeOnlyTheOrder(t *testing.T) {
	for skew, first := range map[time.Duration]int32{time.Hour: 0, -time.Hour: 1} {
		run := join(t, nil, logOf(life(0), viewing("a", 5, 1)), logOf(life(skew), viewing("a", 5, 3))).Run
		assert.Equal(t, first, run.Requests[0].Device)
		assert.EqualValues(t, 2, run.Metrics.Startup.Mean)
	}
}

func TestWhatDoesNotFitTheHomeIsLeftOutWithANote(t *testing.T) {
	edited, stranger := viewing("a", 1, 0), life(0)
	edited.Viewing.Blame = []admission.Blame{{From: 0, To: 9}}
	stranger.Life.Devices = []string{"other"}
	j := join(t, nil, logOf(life(0), viewing("gone", 0, 0), edited, viewing("a", 2, 0)), logOf(stranger, viewing("a", 0, 0)))
	assert.Equal(t, 1, j.Run.Metrics.Requests)
	assert.Len(t, j.Notes, 2)
}

func TestTheHostIsBlamedOnlyForALargeShareOfTheTime(t *testing.T) {
	for warns, counters := range map[bool][]peer.Counters{
		true:  {{Moving: 10, HeldUp: 2}, {Moving: 10, Backlogged: 9}},
		false: {{Moving: 10, HeldUp: 1.9}, {Moving: 1, HeldUp: 0.9}},
	} {
		for _, c := range counters {
			warnings := join(t, nil, logOf(life(0), Entry{Traffic: &c}), nil).Run.Metrics.Warnings
			assert.Equal(t, warns, len(warnings) > 0, c)
		}
	}
}
