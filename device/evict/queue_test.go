package evict_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"homenet/device"
	"homenet/device/evict"
	"homenet/device/local"
	"homenet/internal/devicetest"
	"homenet/media"
	"homenet/units"
)

// In these tests a block is 1 MB, and what a clip is worth is written down, so every victim can be told in advance.

// newCache returns a lone device with room for some blocks, among clips of the given lengths in blocks.
func newCache(room int, rules evict.Rules, clips ...int) *device.Device {
	strategy := device.Strategy{New: func(d *device.Device) device.Policy { return evict.New(d, rules) }}
	return device.New(devicetest.Empty(0, room), devicetest.NewHome(1, clips...), strategy)
}

// picture draws a cache, one word a clip and one mark a block: "## .." holds all of clip 0 and none of clip 1.
func picture(d *device.Device) (drawn string) {
	for clip := range media.ClipID(d.Catalog().Len()) {
		drawn += " "
		for block := range d.Catalog().Blocks(clip) {
			if d.Held(clip).Has(block) {
				drawn += "#"
			} else {
				drawn += "."
			}
		}
	}
	return drawn[1:]
}

// worths gives each clip its worth, of which the second block has a half, the third a third, and so on.
func worths(byClip ...float64) func(media.ClipID, int) float64 {
	return func(clip media.ClipID, block int) float64 { return byClip[clip] / float64(block+1) }
}

func spare(of media.ClipID, blocks media.Span) func(media.ClipID, media.BlockSet) media.BlockSet {
	return func(clip media.ClipID, into media.BlockSet) media.BlockSet {
		if clip == of {
			return into.Add(blocks)
		}
		return into
	}
}

func TestTheLeastWorthGoesFirstButNeverWhatWasJustPlayed(t *testing.T) {
	d := newCache(4, evict.Rules{Worth: worths(3, 2, 1)}, 2, 2, 2)
	devicetest.Watch(d, 0, 1, 2)
	assert.Equal(t, "## .. ##", picture(d))
	devicetest.Watch(d, 1)
	assert.Equal(t, "## ## ..", picture(d))
}

func TestATieGoesAgainstTheClipLaterInTheCatalogue(t *testing.T) {
	d := newCache(2, evict.Rules{Worth: worths(1, 1, 1)}, 1, 1, 1)
	devicetest.Watch(d, 2, 1, 0)
	assert.Equal(t, "# # .", picture(d))
}

func TestAWholeClipIsDeclinedIfTooLargeOrPartlyPlayed(t *testing.T) {
	d := newCache(3, evict.Rules{Worth: worths(1, 9, 9)}, 2, 4, 2)
	devicetest.Watch(d, 0, 1)
	devicetest.WatchBlocks(d, 2, 0, 1)
	assert.Equal(t, "## .... ..", picture(d))
}

func TestBlocksLeaveFromTheEndsOfClipsInTurn(t *testing.T) {
	// The blocks are worth 12, 6, 4, 3 and 10, 5, 3.3, 2.5.
	d := newCache(8, evict.Rules{Blocks: true, Worth: worths(12, 10, 1)}, 4, 4, 3)
	devicetest.Watch(d, 0, 1, 2)
	assert.Equal(t, "###. ##.. ###", picture(d))
}

func TestAClipLargerThanTheCacheKeepsItsFirstBlocks(t *testing.T) {
	d := newCache(3, evict.Rules{Blocks: true, Worth: worths(9, 1)}, 1, 5)
	devicetest.Watch(d, 0, 1)
	assert.Equal(t, ". ###..", picture(d))
}

func TestWhatIsSpareGoesFirstWhateverItsWorth(t *testing.T) {
	whole := newCache(4, evict.Rules{Worth: worths(9, 1, 1), Spare: spare(0, media.Span{To: 2})}, 2, 2, 2)
	devicetest.Watch(whole, 0, 1, 2)
	assert.Equal(t, ".. ## ##", picture(whole))

	half := newCache(4, evict.Rules{Worth: worths(9, 1, 1), Spare: spare(0, media.Span{To: 1})}, 2, 2, 2)
	devicetest.Watch(half, 0, 1, 2)
	assert.Equal(t, "## .. ##", picture(half), "a whole clip is spare only if all of it is")

	blocks := newCache(4, evict.Rules{Blocks: true, Worth: worths(9, 1, 1), Spare: spare(0, media.Span{To: 1})}, 2, 2, 2)
	devicetest.Watch(blocks, 0, 1, 2)
	assert.Equal(t, ".# #. ##", picture(blocks))
}

func TestTheEliteSpaceKeepsTheBestEvenIfItIsSpare(t *testing.T) {
	d := newCache(4, evict.Rules{Worth: worths(9, 1, 1), Spare: spare(0, media.Span{To: 2}), Alpha: 0.5}, 2, 2, 2)
	devicetest.Watch(d, 0, 1, 2)
	assert.Equal(t, "## .. ##", picture(d))
	assert.Equal(t, 2*devicetest.Block, d.EliteUsed())
}

func TestAnOrderingRanksTheEliteSpaceInPlaceOfWorth(t *testing.T) {
	d := newCache(2, evict.Rules{Worth: worths(9, 1, 1), Alpha: 1, Elite: local.LRU}, 1, 1, 1)
	devicetest.Watch(d, 0, 1, 2)
	assert.Equal(t, ". # #", picture(d))
}

func TestWhatIsBeingSentStays(t *testing.T) {
	d := newCache(2, evict.Rules{Worth: worths(1, 9, 9)}, 1, 1, 1)
	devicetest.Watch(d, 0, 1)
	d.Pin(0, media.Span{To: 1})
	devicetest.Watch(d, 2)
	assert.Equal(t, "# . #", picture(d))
	d.Unpin(0, media.Span{To: 1})
	devicetest.Watch(d, 1)
	assert.Equal(t, ". # #", picture(d))
}

func TestACacheThatShrinksGivesUpItsLeastWorth(t *testing.T) {
	d := newCache(3, evict.Rules{Worth: worths(1, 3, 2)}, 1, 1, 1)
	devicetest.Watch(d, 0, 1, 2)
	d.SetPrivate(2 * units.MB)
	assert.Equal(t, ". # .", picture(d))
}

func TestUnderVictimANewClipCompetesAndAHarmfulOneGoesDespiteRoom(t *testing.T) {
	scores := []float64{2, -1, 3, 1}
	victim := func(clip media.ClipID, among media.BlockSet) (media.Span, float64) { return among[0], scores[clip] }
	d := newCache(2, evict.Rules{Blocks: true, Victim: victim}, 1, 1, 1, 1)
	devicetest.Watch(d, 0, 1)
	assert.Equal(t, "# . . .", picture(d))
	devicetest.Watch(d, 2, 3)
	assert.Equal(t, "# . # .", picture(d))
}

func TestOnlyClipsThatChangedAreScoredAgain(t *testing.T) {
	var scored []media.ClipID
	worth := func(clip media.ClipID, _ int) float64 {
		scored = append(scored, clip)
		return float64(clip)
	}
	d := newCache(4, evict.Rules{Worth: worth}, 1, 1, 1, 1, 1, 1)
	devicetest.Watch(d, 0, 1, 2, 3, 4)
	scored = nil
	d.Home().Count(2) // a neighbour asks for it
	devicetest.Watch(d, 5)
	assert.ElementsMatch(t, []media.ClipID{2, 4}, scored, "clip 4 has had no score yet")
}
