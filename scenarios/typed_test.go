package scenarios_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/scenarios"
)

func TestValuesAsPeopleTypeThem(t *testing.T) {
	for _, c := range [][3]string{
		{"rounds", "1e4", "10000"}, {"rounds", "2.5E3", "2500"}, {"rounds", "10_000", "10000"}, {"seed", "1e3", "1000"},
		{"watch", "50%", "0.5"}, {"watch", "exponential:35 %", "exponential:0.35"}, {"alpha", "7%", "0.07"},
		{"block-length", "2 minutes", "120s"},
	} {
		s := scenarios.Default()
		require.NoError(t, s.Set(c[0], c[1]), c)
		assert.Equal(t, c[2], s.Get(c[0]))
	}
	for _, c := range [][2]string{{"rounds", "1.5e0"}, {"rounds", "10.000"}, {"rounds", "1e30"}, {"watch", "150%"}, {"link-unit", "furlongs"}} {
		assert.ErrorContains(t, scenarios.Default().Set(c[0], c[1]), "--"+c[0], c)
	}
}

func TestAYAMLVersionLine(t *testing.T) {
	s, err := scenarios.Parse("s.yaml", strings.NewReader("%YAML 1.2\n---\nrounds: 7\n"))
	require.NoError(t, err)
	assert.Equal(t, 7, s.Rounds)
}

func TestASyntaxErrorNamesItsOwnLine(t *testing.T) {
	_, err := scenarios.Load("testdata/as-saved/indent.yaml")
	assert.ErrorContains(t, err, "indent.yaml:7:")

	before := "# a home\nname: flat\nlinks:\n" + strings.Repeat("  a: {b: 1}\n", 16)
	for _, fault := range []string{" b: 1", "  - b", "\tb: 1", "  b: {a: 1", "  b: [1, 2}", "  b: *nowhere", "  b: c: d", "  b: \"c"} {
		_, err := scenarios.Parse("s.yaml", strings.NewReader(before+fault+"\n\n# more\nrounds: 5\nseed: 2\n"))
		assert.ErrorContains(t, err, "s.yaml:20:", fault)
	}
}
