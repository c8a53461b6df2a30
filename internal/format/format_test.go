package format

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFormats(t *testing.T) {
	for want, got := range map[string]string{
		"1800": Figure(1800.2), "10,800": Figure(10800.0), "100": Figure(99.97), "0.012": Figure(0.0123), "<0.001": Figure(1e-9), "0": Figure(-1e-9), "–": Figure(math.NaN()),
		"125 ± 4": Interval(125.3, 4.2), "125.3 ± 0.2": Interval(125.3, 0.2), "7.00": Interval(7.0, math.NaN()),
		"<0.1%": Percent(1e-5), ">99.9%": Percent(0.99999), "100%": Percent(1.0), "12.3%": Percent(0.1234),
		"1,234,567": Count(1234567), "-123": Count(-123), "1 device": Counted(1, "device"), "a, b and c": List([]string{"a", "b", "c"}),
	} {
		assert.Equal(t, want, got)
	}
}
