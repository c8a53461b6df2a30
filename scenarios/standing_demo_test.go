package scenarios

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/media"
	"homenet/units"
)

func TestDefaultCachesHoldAnyDemoClip(t *testing.T) {
	clips := []media.Clip{{Name: "small", Rate: units.Mbps, Length: 60}, {Name: "large", Rate: 2 * units.Mbps, Length: 60}}
	cache := func(s *Scenario) units.Bytes {
		standing, err := s.BuildDemo(t.Context(), clips)
		require.NoError(t, err)
		return standing.Setup.Storage[0].Cache()
	}
	assert.Equal(t, 15*units.MB, cache(Default()))

	ahead := Default()
	ahead.Ahead = 8
	assert.Equal(t, 30*units.MB, cache(ahead), "a tenth of it holds 12 s of the large clip")

	sized, small := Default(), units.KB
	sized.CacheSize = &small
	assert.Equal(t, small, cache(sized), "a size that was asked for stands")
}
