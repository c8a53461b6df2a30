package media

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/units"
)

func TestViewingArithmetic(t *testing.T) {
	v := Viewing{Size: 1000, Length: 150, Watch: 0.2}
	assert.Equal(t, units.Seconds(30), v.Watched())
	assert.Equal(t, units.Bytes(400), v.Offset(60))
	assert.Equal(t, units.Bytes(1000), v.Offset(180))
	for blocks := 1; blocks <= 3000; blocks++ {
		assert.Equal(t, blocks, BlocksIn(units.Seconds(blocks)*1.8, 1.8))
	}
	assert.Equal(t, 3, BlocksIn(150, 60))
}

func TestViewingCheck(t *testing.T) {
	assert.NoError(t, Viewing{Time: 5, Size: 1, Length: 1}.Check(5, 60))
	nan := units.Seconds(math.NaN())
	for _, v := range []Viewing{
		{Time: 4, Length: 1}, {Time: nan, Length: 1}, {Time: 1e300, Length: 1}, {Time: 5, Length: 1, Size: -1},
		{Time: 5}, {Time: 5, Length: nan}, {Time: 5, Length: 1e9}, {Time: 5, Length: 1, Watch: 2},
	} {
		assert.Error(t, v.Check(5, 60), "%+v", v)
	}
}
