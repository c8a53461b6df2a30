package replay

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/internal/input"
	"homenet/internal/testenv"
	"homenet/media"
	"homenet/units"
)

func write[T string | []byte](t testing.TB, name string, content T) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func configure(trace, policies, sizes string) Config {
	c := Defaults()
	c.Trace, c.Policies, c.Sizes = trace, strings.Split(policies, ","), strings.Split(sizes, ",")
	return c
}

func run(t testing.TB, c Config) *Outcome {
	t.Helper()
	o, err := Run(t.Context(), c)
	require.NoError(t, err)
	return o
}

func csvOf(t testing.TB, o *Outcome) string {
	var text strings.Builder
	require.NoError(t, o.WriteCSV(&text))
	return text.String()
}

// zipfObjects draws requests as the speed comparison with libCacheSim does.
func zipfObjects(requests, objects int) []uint64 {
	zipf, ids := media.NewZipf(objects, 0.8, rand.New(rand.NewPCG(1, 2))), make([]uint64, requests)
	for i := range ids {
		ids[i] = uint64(zipf.Pick()) + 1
	}
	return ids
}

// oracleGeneral encodes a request a second for objects of 4,096 bytes.
func oracleGeneral(objects []uint64) []byte {
	data, next := make([]byte, 24*len(objects)), map[uint64]int64{}
	for i, object := range slices.Backward(objects) {
		record := data[24*i:]
		binary.LittleEndian.PutUint32(record, uint32(i))
		binary.LittleEndian.PutUint64(record[4:], object)
		binary.LittleEndian.PutUint32(record[12:], 4096)
		binary.LittleEndian.PutUint64(record[16:], ^uint64(0))
		if next[object] > 0 {
			binary.LittleEndian.PutUint64(record[16:], uint64(next[object]))
		}
		next[object] = int64(i + 1)
	}
	return data
}

func compress(t testing.TB, data []byte) []byte {
	encoder, err := zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest))
	require.NoError(t, err)
	return encoder.EncodeAll(data, nil)
}

// The figures are those of libCacheSim aa0fc409.
func TestMissRatiosEqualLibCacheSims(t *testing.T) {
	trace := testenv.DataFile(t, "requests/cloudPhysicsIO.oracleGeneral.bin")
	for policy, want := range map[string]string{
		"lru":    "0.8351/0.9803 0.7177/0.8380 0.8327 0.6328",
		"lfu":    "0.8236/0.9778 0.6736/0.7911 0.8392 0.5658",
		"sieve":  "0.8236/0.9778 0.6736/0.7911 0.8253 0.5658",
		"belady": "0.8044/0.9457 0.5409/0.5810 0.7642 0.4553",
	} {
		var got []string
		for _, r := range run(t, configure(trace, policy, "16MiB,512MiB")).Results {
			got = append(got, fmt.Sprintf("%.4f/%.4f", r.MissRatio, r.ByteMissRatio))
			assert.EqualValues(t, 113872, r.Requests)
		}
		counted := configure(trace, policy, "1000,20000")
		counted.IgnoreSize = true
		for _, r := range run(t, counted).Results {
			got = append(got, fmt.Sprintf("%.4f", r.MissRatio))
			assert.Equal(t, r.MissRatio, r.ByteMissRatio)
		}
		assert.Equal(t, want, strings.Join(got, " "), policy)
	}
}

func TestEveryFormOfOneTraceAgrees(t *testing.T) {
	objects := zipfObjects(2*batchSize+5, 2000)
	rows := []string{"time,clip,size"}
	for i, object := range objects {
		rows = append(rows, fmt.Sprintf("%d,c%d,4096", i, object))
	}
	plain := strings.Join(rows, "\n")
	slices.Reverse(rows[1:])
	replay := func(trace string, jobs int) string {
		c := configure(trace, "lru,lfu,gds,sieve,belady", "10%,40960")
		c.Jobs = jobs
		return csvOf(t, run(t, c))
	}
	want := replay(write(t, "binary", oracleGeneral(objects)), 1)
	for name, content := range map[string][]byte{
		"zstd": compress(t, oracleGeneral(objects)), "text": []byte(plain),
		"zstd text": compress(t, []byte(plain)), "unsorted text": []byte(strings.Join(rows, "\n")),
	} {
		assert.Equal(t, want, replay(write(t, name, content), 4), name)
	}
}

func TestCutOffTraceGivesTheOffset(t *testing.T) {
	data := oracleGeneral(zipfObjects(30_000, 2000))
	packed := compress(t, data)
	for want, content := range map[string][]byte{
		"offset 719976 is cut off: it has 23 of 24": data[:len(data)-1],
		"offset 0 is cut off: it has 10 of 24":      data[:10],
		"offset 240 is cut off: it has 1 of 24":     compress(t, data[:241]),
		`offset [1-9]\d+: the zstd data is damaged`: packed[:len(packed)/2],
	} {
		_, err := Run(t.Context(), configure(write(t, "trace", content), "lru", "1MB"))
		require.True(t, input.IsError(err), want)
		assert.Regexp(t, want, err.Error())
	}
}

func TestBeladyRefusesATraceWithNoFuture(t *testing.T) {
	_, err := Run(t.Context(), configure(write(t, "trace", bytes.Repeat(oracleGeneral([]uint64{7}), 3)), "belady", "1MB"))
	require.ErrorContains(t, err, "no record says when")
}

func TestMemoryDoesNotFollowTheTracesLength(t *testing.T) {
	for name, form := range map[string]func([]uint64) []byte{
		"oracleGeneral": oracleGeneral,
		"request file": func(objects []uint64) []byte {
			text := []byte("time,device,clip\n")
			for i, object := range objects {
				text = fmt.Appendf(text, "%d,tv,c%d\n", i, object)
			}
			return text
		},
	} {
		c := configure(write(t, "trace", form(zipfObjects(40*batchSize, 100))), "lru", "1MB")
		opened, err := openTrace(&c, 0)
		require.NoError(t, err)
		runtime.GC()
		var before, during runtime.MemStats
		runtime.ReadMemStats(&before)
		served := 0
		require.NoError(t, opened.scan(t.Context(), func(batch []request) error {
			if served += len(batch); served == 39*batchSize {
				runtime.GC()
				runtime.ReadMemStats(&during)
			}
			return nil
		}))
		require.Positive(t, during.HeapAlloc)
		assert.Less(t, int64(during.HeapAlloc-before.HeapAlloc), int64(8*served), name)
	}
}

func TestBadSettingsNameTheirFlag(t *testing.T) {
	trace := write(t, "trace", oracleGeneral([]uint64{1, 2, 1}))
	for want, change := range map[string]func(*Config){
		"--policy: unknown":     func(c *Config) { c.Policies = []string{"fifo"} },
		"--policy: needs":       func(c *Config) { c.Policies = nil },
		"--cache-size: \"0\"":   func(c *Config) { c.Sizes = []string{"0"} },
		"--cache-size: \"101%":  func(c *Config) { c.Sizes = []string{"101%"} },
		"--cache-size: \"NaN%":  func(c *Config) { c.Sizes = []string{"NaN%"} },
		"a number of objects":   func(c *Config) { c.IgnoreSize = true },
		"--segmentation":        func(c *Config) { c.Segmentation = "even" },
		"--quota":               func(c *Config) { c.Quota = "" },
		"--gop-length":          func(c *Config) { c.GOPLength = 0 },
		"--prefix-gops":         func(c *Config) { c.PrefixGOPs = 0 },
		"--updates":             func(c *Config) { c.Updates = 0 },
		"--jobs":                func(c *Config) { c.Jobs = -1 },
		"--catalog":             func(c *Config) { c.Catalog = trace },
		"give --mbps":           func(c *Config) { c.Policies = []string{"lrlfu"} },
		"seek column":           func(c *Config) { c.Policies, c.Rate = []string{"deca"}, units.Mbps },
		"true request rate":     func(c *Config) { c.Policies, c.Rate = []string{"hr-1"}, units.Mbps },
		"is not a file; a trac": func(c *Config) { c.Trace = t.TempDir() },
	} {
		c := configure(trace, "lru", "1MB")
		change(&c)
		_, err := Run(t.Context(), c)
		require.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}

func TestStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	c := configure(write(t, "trace", oracleGeneral(zipfObjects(3*batchSize, 100))), "lru", "1MB")
	c.Progress = func(int, int) { cancel() }
	_, err := Run(ctx, c)
	require.ErrorIs(t, err, context.Canceled)
	assert.False(t, input.IsError(err))
}

// BenchmarkLRU replays 10 million requests for a million objects, with a cache of 1% and of 10%.
func BenchmarkLRU(b *testing.B) {
	const requests = 10_000_000
	trace := write(b, "zipf", oracleGeneral(zipfObjects(requests, 1_000_000)))
	for _, size := range []string{"40960kB", "409600kB"} {
		b.Run(size, func(b *testing.B) {
			for b.Loop() {
				run(b, configure(trace, "lru", size))
			}
			b.ReportMetric(requests*float64(b.N)/b.Elapsed().Seconds(), "requests/s")
		})
	}
}

func FuzzRun(f *testing.F) {
	f.Add(oracleGeneral([]uint64{1, 2, 1}))
	f.Add([]byte("time,device,clip,mbps,minutes,seek,watched\n0,tv,a,2,1,0,1\n90,pc,a,2,1,30,0.5\n"))
	f.Add([]byte("round,device,clip\n0,0,5\n1,0,5\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		c := configure(write(t, "trace", data), All, "50%")
		c.GOPLength = 10 * units.Minute
		o, err := Run(t.Context(), c)
		if err != nil {
			require.True(t, input.IsError(err), err)
			return
		}
		for _, r := range o.Results {
			require.True(t, r.MissRatio >= 0 && r.MissRatio <= 1, r)
		}
	})
}
