package store

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/internal/library"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

// film has four blocks of 1 s and 20,000 bytes, each of two pieces.
func film(name, version string) library.Clip {
	return library.Clip{Name: name, Version: version, Size: 80_000, Length: 4}
}

func cut(t *testing.T, blockLength units.Seconds, clips ...library.Clip) *Pieces {
	pieces, err := NewPieces(&library.Index{Clips: clips}, blockLength, 1)
	require.NoError(t, err)
	return pieces
}

func open(t *testing.T, dir string, pieces *Pieces) *Disk {
	d, err := Open(dir, pieces, 0)
	require.NoError(t, err)
	return d
}

func newDisk(t *testing.T) *Disk { return open(t, t.TempDir(), cut(t, 1, film("a", "1"))) }

func blocks(from, to int) media.BlockSet { return media.BlockSet{{From: from, To: to}} }

func video(piece admission.Range) (data []byte) {
	for at := piece.From; at < piece.To; at++ {
		data = append(data, byte(at%251))
	}
	return data
}

func sealed(p *Pieces, clip media.ClipID, piece admission.Range) []byte {
	return append(p.seal(clip, piece, video(piece)), video(piece)...)
}

// take spools some blocks, last piece first.
func take(t *testing.T, d *Disk, clip media.ClipID, from, to int) {
	for end := d.pieces.Catalog.Offset(clip, to); end > d.pieces.Catalog.Offset(clip, from); {
		piece := d.pieces.At(clip, end-1)
		require.NoError(t, d.Take(clip, piece, sealed(d.pieces, clip, piece)))
		end = piece.From
	}
}

func cache(t *testing.T, d *Disk, clip media.ClipID, from, to int) {
	take(t, d, clip, from, to)
	require.Empty(t, d.Keep(clip, blocks(from, to)))
}

func files(t *testing.T, d *Disk, kind string) (names []string) {
	paths, err := filepath.Glob(filepath.Join(d.dir, kind, "*", "*"))
	require.NoError(t, err)
	for _, path := range paths {
		names = append(names, filepath.Base(path))
	}
	return names
}

func readError(d *Disk, offset units.Bytes) error {
	_, err := d.Read(0, d.pieces.At(0, offset))
	return err
}

func TestPiecesTileAFileOfAnySize(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		clip := library.Clip{Name: "a", Size: 1 + units.Bytes(random.IntN(2<<random.IntN(20))), Length: units.Seconds(0.1 + 60*random.Float64())}
		p := cut(t, units.Seconds(0.5+4*random.Float64()), clip)
		require.Equal(t, clip.Size, p.Catalog.Clip(0).Size())
		for at := units.Bytes(0); at < clip.Size; at = p.Cut(0, at, PieceSize) {
			piece := p.At(0, at)
			require.True(t, piece.From == at && piece.Size() > 0 && piece.Size() <= PieceSize && piece.To <= clip.Size, "%v of %v", piece, clip)
			require.Equal(t, piece, p.At(0, piece.To-1))
			require.Equal(t, []units.Bytes{at, piece.To}, []units.Bytes{p.Align(0, at), p.Align(0, at+1)})
		}
	}
}

func TestAPlaylistsBlocksAreItsSegments(t *testing.T) {
	clip := film("a", "1")
	clip.Segments = []units.Bytes{100, 80_000}
	p := cut(t, 1, clip)
	assert.Equal(t, admission.Range{From: 0, To: 100}, p.At(0, 99))
	assert.Equal(t, admission.Range{From: 100, To: 100 + PieceSize}, p.At(0, 100))
}

func TestOnlyAPieceWithItsOwnSealIsTaken(t *testing.T) {
	d := newDisk(t)
	piece, half := d.pieces.At(0, 0), admission.Range{To: PieceSize / 2}
	flipped := sealed(d.pieces, 0, piece)
	flipped[len(flipped)-1]++
	for name, body := range map[string][]byte{
		"empty": nil, "flipped": flipped, "short": sealed(d.pieces, 0, half),
		"another place":   sealed(d.pieces, 0, d.pieces.At(0, 20_000)),
		"another version": sealed(cut(t, 1, film("a", "2")), 0, piece),
		"another clip":    sealed(cut(t, 1, film("b", "1")), 0, piece),
	} {
		assert.ErrorIs(t, d.Take(0, piece, body), ErrDamaged, name)
	}
	assert.ErrorIs(t, d.Take(0, half, sealed(d.pieces, 0, half)), ErrDamaged)
	assert.ErrorIs(t, readError(d, 0), ErrAbsent)
}

func TestKeepCachesWholeBlocksAndEvictsTheRest(t *testing.T) {
	d := newDisk(t)
	take(t, d, 0, 0, 2)
	piece := d.pieces.At(0, 40_000)
	require.NoError(t, d.Take(0, piece, sealed(d.pieces, 0, piece)))
	assert.Equal(t, blocks(2, 4), d.Keep(0, blocks(0, 4)))
	assert.Equal(t, map[media.ClipID]media.BlockSet{0: blocks(0, 2)}, d.Changes())
	assert.Empty(t, d.Changes())
	atHand, whole := d.AtHand(0)
	assert.Equal(t, ranges.Set{{To: piece.To}}, atHand)
	assert.Equal(t, blocks(0, 2), whole)

	assert.Empty(t, d.Keep(0, blocks(1, 2)))
	assert.Equal(t, []string{"20000-40000"}, files(t, d, cacheFolder))
	assert.Equal(t, Evictions{Blocks: 1, Bytes: 20_000}, d.Evicted())
	assert.ErrorIs(t, readError(d, 0), ErrAbsent)
}

func TestReopeningKeepsTheCacheByNameAndDropsTheSpool(t *testing.T) {
	d := newDisk(t)
	cache(t, d, 0, 1, 3)
	take(t, d, 0, 3, 4)
	d = open(t, d.dir, cut(t, 1, film("added", "1"), film("a", "1")))
	assert.Equal(t, []media.BlockSet{nil, blocks(1, 3)}, d.Cached())
	assert.Empty(t, files(t, d, spoolFolder))
	piece := d.pieces.At(1, 59_999)
	got, err := d.Play(1, piece, new(Buffer))
	require.NoError(t, err)
	assert.Equal(t, video(piece), got)
}

func TestReopeningDeletesWhatNoLongerFits(t *testing.T) {
	for name, pieces := range map[string]*Pieces{
		"version": cut(t, 1, film("a", "2")), "name": cut(t, 1, film("b", "1")),
		"longer blocks": cut(t, 2, film("a", "1")), "shorter blocks": cut(t, 0.5, film("a", "1")),
	} {
		d := newDisk(t)
		cache(t, d, 0, 0, 4)
		d = open(t, d.dir, pieces)
		assert.Empty(t, d.Cached()[0], name)
		assert.Empty(t, files(t, d, cacheFolder), name)
	}
}

func TestDamageIsFoundAtTheStartOrAtTheRead(t *testing.T) {
	d := newDisk(t)
	cache(t, d, 0, 0, 4)
	first, err := os.ReadFile(d.path(cacheFolder, 0, 0))
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(d.path(cacheFolder, 0, 1), first, 0o600))
	first[len(first)-1]++
	require.NoError(t, os.WriteFile(d.path(cacheFolder, 0, 0), first, 0o600))
	require.NoError(t, os.Truncate(d.path(cacheFolder, 0, 2), 100))
	require.NoError(t, os.Remove(d.path(cacheFolder, 0, 3)))
	assert.NoError(t, readError(d, 0))
	for _, offset := range []units.Bytes{19_999, 20_000, 40_000, 60_000} {
		assert.ErrorIs(t, readError(d, offset), ErrDamaged, offset)
	}

	for _, stray := range []string{"junk", "-5-7", "80000-100000", "060000-80000"} {
		require.NoError(t, os.WriteFile(filepath.Join(d.folder(cacheFolder, 0), stray), first, 0o600))
	}
	d = open(t, d.dir, d.pieces)
	assert.Equal(t, []string{"0-20000", "20000-40000"}, files(t, d, cacheFolder))

	d.Keep(0, nil)
	cache(t, d, 0, 0, 1)
	assert.NoError(t, readError(d, 19_999), "a block that is fetched again is sound")
}

func TestADamagedPieceLeavesTheSpool(t *testing.T) {
	d := newDisk(t)
	take(t, d, 0, 0, 1)
	require.NoError(t, os.Truncate(d.path(spoolFolder, 0, 0), 19_000))
	_, err := d.Play(0, d.pieces.At(0, 19_999), new(Buffer))
	require.ErrorIs(t, err, ErrDamaged)
	atHand, whole := d.AtHand(0)
	assert.Equal(t, ranges.Set{{To: PieceSize}}, atHand)
	assert.Empty(t, whole)
}

func TestADiskThatRefusesWritesCostsCachingAndNotPlayback(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := open(t, t.TempDir(), cut(t, 1, library.Clip{Name: "a", Size: 20_000_000, Length: 1000}))
		// A file in the folder's place refuses even root.
		obstacle := filepath.Join(d.dir, spoolFolder)
		require.NoError(t, os.WriteFile(obstacle, nil, 0o600))
		d.Need(0, true, []admission.Range{{To: 20_000_000}})
		take(t, d, 0, 0, 2)
		take(t, d, 0, 999, 1000)
		assert.Error(t, d.Failure())
		assert.Equal(t, memoryRoom, d.Room())
		assert.Equal(t, blocks(0, 2), d.Keep(0, blocks(0, 2)))

		piece := d.pieces.At(0, 20_000)
		got, err := d.Play(0, piece, new(Buffer))
		require.NoError(t, err)
		assert.Equal(t, video(piece), got)
		d.Need(0, true, []admission.Range{{From: 20_000, To: 20_000_000}})
		atHand, _ := d.AtHand(0)
		assert.Equal(t, ranges.Set{{From: 20_000, To: 40_000}}, atHand, "memory holds only what lies just ahead")

		require.NoError(t, os.Remove(obstacle))
		time.Sleep(retryDisk + time.Second)
		assert.Equal(t, diskRoom, d.Room())
		cache(t, d, 0, 2, 3)
	})
}

func TestASpoolLastsWhileItIsWatchedOrFresh(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := newDisk(t)
		take(t, d, 0, 0, 1)
		time.Sleep(unwatchedFor)
		d.Sweep(media.NoClip)
		assert.NoError(t, readError(d, 0))
		time.Sleep(time.Second)
		d.Sweep(media.NoClip)
		assert.Empty(t, files(t, d, spoolFolder))

		take(t, d, 0, 0, 1)
		d.Need(0, true, nil)
		time.Sleep(time.Hour)
		d.Sweep(media.NoClip)
		assert.NoError(t, readError(d, 0))
		d.Need(0, false, nil)
		d.Sweep(media.NoClip)
		assert.ErrorIs(t, readError(d, 0), ErrAbsent)
		assert.Zero(t, d.Spooled())
	})
}

func TestTheSpoolKeepsItsBoundWhateverPlayersDo(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	long := library.Clip{Name: "a", Size: 4_000_000, Length: 40}
	d := open(t, t.TempDir(), cut(t, 1, long))
	d.spoolLimit = elbowRoom + 300_000
	var needed admission.Range
	for step := range 600 {
		if step%50 == 0 {
			needed.From = d.pieces.At(0, units.Bytes(random.IntN(2_000_000))).From
			needed.To = needed.From + units.Bytes(random.IntN(2_000_000))
			d.Need(0, true, []admission.Range{needed})
		}
		piece := d.pieces.At(0, units.Bytes(random.IntN(4_000_000)))
		require.NoError(t, d.Take(0, piece, sealed(d.pieces, 0, piece)))
		if needed.From <= piece.From && piece.From < needed.To {
			require.NoError(t, readError(d, piece.From), "what a player needs is kept somewhere")
		}
		var size units.Bytes
		for _, name := range files(t, d, spoolFolder) {
			info, err := os.Stat(filepath.Join(d.folder(spoolFolder, 0), name))
			require.NoError(t, err)
			size += units.Bytes(info.Size())
		}
		require.LessOrEqual(t, size, d.spoolLimit)
		require.Equal(t, size, d.Spooled())
	}
	require.NoError(t, d.Close())
	take(t, d, 0, 0, 1)
	assert.NoDirExists(t, filepath.Join(d.dir, spoolFolder))
}

func TestTheDelayBufferDropsOnlyBlocksThatArePassed(t *testing.T) {
	d := newDisk(t)
	delay := NewDelay(d)
	for at := units.Bytes(0); at < 80_000; at = d.At(0, at).To {
		require.NoError(t, delay.Take(1, 0, d.At(0, at), sealed(d.pieces, 0, d.At(0, at))))
	}
	delay.Drop(1, 39_999)
	assert.Equal(t, []string{"20000-40000", "40000-60000", "60000-80000"}, files(t, delay.inflows[1].Disk, spoolFolder))
	assert.ErrorIs(t, readError(d, 20_000), ErrAbsent, "the gateway's own store does not see it")
	delay.Drop(1, core.AllBytes)
	_, err := delay.Read(1, 0, d.At(0, 60_000))
	assert.ErrorIs(t, err, ErrAbsent)
}
