package units_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/units"
)

func checkParser[T comparable](t *testing.T, parse func(string) (T, error), good map[string]T, bad ...string) {
	t.Helper()
	for text, want := range good {
		got, err := parse(text)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range append(bad, "", "-1", "NaN", "inf", "1e999", "1e300", "3 parsecs", "1,5") {
		_, err := parse(text)
		assert.Error(t, err, text)
	}
}

func TestParseRate(t *testing.T) {
	checkParser(t, units.ParseRate, map[string]units.Rate{
		"9": 9e6, " 9 Mbps": 9e6, "9 MBPS": 9e6, "1250 kbit/s": 1.25e6, "1 Gb/s": 1e9,
		"2 MB/s": 16e6, "94 Mbits/sec": 94e6, "300bps": 300, ".5": 5e5,
	}, "9/s")
}

func TestParseBytes(t *testing.T) {
	checkParser(t, units.ParseBytes, map[string]units.Bytes{
		"10GB": 1e10, "16 MiB": 16 << 20, "4096": 4096, "1.5tb": 15e11, "7B": 7,
	})
}

func TestParseSeconds(t *testing.T) {
	checkParser(t, units.ParseSeconds, map[string]units.Seconds{
		"60": 60, "60s": 60, "2 min": 120, "1h30m": 5400, "3d": 259200,
	}, "-5s")
}

func TestArithmeticAndPrinting(t *testing.T) {
	size := (2 * units.Mbps).Over(30 * units.Minute)
	assert.Equal(t, "450 MB", size.String())
	assert.Equal(t, "3600 s", size.At(units.Mbps).String())
	assert.Equal(t, "2 Mbit/s", size.Per(1800).String())
	assert.Equal(t, "unlimited", units.Unlimited().String())
}
