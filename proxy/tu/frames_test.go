package tu

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/testenv"
	"homenet/units"
)

func readText(t *testing.T, text string) (FrameTrace, error) {
	path := filepath.Join(t.TempDir(), "trace")
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return ReadFrames(path)
}

const verboseSample = "# Frame Time [ms] Type Size [Bit]\n0\t0.0\tIDR\t800\t50.1\n2\t80.0\tI\t400\t50.2\n1\t40.0\tB\t81\t50.3\n"

func TestReadsEveryFormOfFrameTrace(t *testing.T) {
	sizes := []units.Bytes{100, 11, 50}
	for text, want := range map[string]FrameTrace{
		verboseSample:                       {sizes, 25, 2},
		"800\t50.1\n81\t50.3\n400\t50.2\n":  {Sizes: sizes},
		"\ufeff800\r\n81\r\n400\r\n":        {Sizes: sizes},
		"Size;PSNR\n800;50,1\n81;5\n400;50": {Sizes: sizes},
		"No. Type Time[ms] Length [byte]\n--- ---\n1 I 0 100\n2 P 40 11\n3 P 80 50\n": {Sizes: sizes, FrameRate: 25},
	} {
		got, err := readText(t, text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
}

func TestBadFrameTracesNameTheLine(t *testing.T) {
	for text, want := range map[string]string{
		"# nothing\n":                        "no frames",
		"0\t50.1\n":                          "only empty ones",
		"800\t50.1\n-8\t50.1\n":              ":2: the frame's size",
		"8x0\t50.1\n800\t50.1\n":             ":1: the frame's size",
		"50.1\t80\n":                         "not a whole number",
		"800\t50.1\n80":                      ":2: the row ends",
		verboseSample + "3\t120\tP\t8":       ":5: the row ends",
		"420,536\t50\n":                      "no thousands separator",
		"1\t80000\n":                         ":1: the PSNR",
		"800\t50.1\n0\t0.0\tI\t800\n":        ":2: a terse row",
		verboseSample + "3\t120.0\n":         ":5: a verbose row",
		verboseSample + "3\t120\tX\t8\n":     ":5: the frame type",
		verboseSample + "1\t40\tB\t8\t50\n":  ":5: frame 1 is also on line 4",
		verboseSample + "4\t160\tP\t8\t50\n": ":5: frame 3 is missing",
		verboseSample + "3\t80\tP\t8\t50\n":  ":5: frame 3 is not shown after",
		"0\t0\tI\t8\n1\t0.04\tP\t8\n":        "milliseconds",
	} {
		_, err := readText(t, text)
		require.ErrorContains(t, err, want, text)
		assert.True(t, input.IsError(err), text)
	}
}

func TestTerseAndVerboseTracesOfOneFilmAgree(t *testing.T) {
	terse, err := ReadFrames(testenv.DataFile(t, "frames/terminator2_terse"))
	require.NoError(t, err)
	verbose, err := ReadFrames(testenv.DataFile(t, "frames/terminator2_verbose"))
	require.NoError(t, err)
	assert.Equal(t, FrameTrace{terse.Sizes, 30, 12}, verbose)

	var total units.Bytes
	for _, size := range terse.Sizes {
		total += size
	}
	assert.Len(t, terse.Sizes, 17998)
	assert.EqualValues(t, 17164678688, 8*total)
	assert.EqualValues(t, 3240048, 8*slices.Max(terse.Sizes))
	assert.InDelta(t, 28610976.81, float64(total.Per(17998.0/30)), 0.005)
}

func FuzzReadFrames(f *testing.F) {
	f.Add(verboseSample)
	f.Add("800\t50.1\n81\t50.3\n")
	f.Fuzz(func(t *testing.T, text string) {
		if trace, err := readText(t, text); err != nil {
			require.True(t, input.IsError(err), err)
		} else {
			require.Positive(t, slices.Max(trace.Sizes))
		}
	})
}
