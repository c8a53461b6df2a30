package media_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/klauspost/compress/zstd"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"homenet/internal/input"
	"homenet/internal/testenv"
	"homenet/media"
	"homenet/units"
)

func saved(t testing.TB, text string) string {
	t.Helper()
	return rewritten(t, filepath.Join(t.TempDir(), "f.csv"), text)
}

func rewritten(t testing.TB, path, text string) string {
	t.Helper()
	require.NoError(t, os.WriteFile(path, []byte(text), 0o600))
	return path
}

func gzipped(t testing.TB, text string) string {
	t.Helper()
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, err := w.Write([]byte(text))
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return out.String()
}

func twoClips() []media.Clip {
	return []media.Clip{{Name: "news", Rate: 2e6, Length: 1800}, {Name: "film", Rate: 4.5e6, Length: 5400}}
}

func smallHome() media.TraceOptions {
	return media.TraceOptions{Devices: []string{"tv", "pc"}, Clips: twoClips(), Seed: 1}
}

func numbered(n int) []string {
	names := make([]string, n)
	for i := range names {
		names[i] = fmt.Sprint(i)
	}
	return names
}

func TestEveryFormOfCatalogueGivesTheSameClips(t *testing.T) {
	for _, text := range []string{
		"clip,mbps,minutes\nnews,2,30\nfilm,4.5,90\n",
		"news,2,30\nfilm,4.5,90\n",
		"Our shelf\nMinutes;Title;Bitrate\n30;news;2\n90;film;4,5\n",
		"name,rate (kbit/s),duration\nnews,2000,0:30:00\nfilm,4500,1h30m\n",
		"video,size_mb,seconds\nnews,450,1800\nfilm,3037.5,5400\n",
		"clip,size,mbps\nnews,450 MB,2\nfilm,3037500000,4.5\nnews,0.45GB,2\n",
	} {
		clips, err := media.ReadClips(saved(t, text), media.ReadOptions{})
		if assert.NoError(t, err, text) {
			assert.Equal(t, twoClips(), clips, text)
		}
	}
}

func TestBadCatalogues(t *testing.T) {
	const header = "clip,mbps,minutes\n"
	for text, want := range map[string]string{
		header:                                "has no clips",
		"clip,mbps\na,2\n":                    "two of its rate, length and size",
		header + "a,2,30\nb,2,30\na,2,60\n":   "two lengths: 1800 s on line 2 and 3600 s on line 4",
		header + "a,0,30\n":                   "f.csv:2: clip \"a\" has a rate of 0",
		header + "a,,30\n":                    "f.csv:2: clip \"a\" needs two",
		header + "a,2000000,30000\n":          "outside 1 byte to 1 TB",
		header + "#1 hit,2,30\nb,2,30\n":      "f.csv:2: this may be a comment or a clip",
		header + "a,2,30\nb,4,60\nTotal,6,90": "f.csv:4: this row is the total",
	} {
		_, err := media.ReadClips(saved(t, text), media.ReadOptions{})
		assert.ErrorContains(t, err, want)
	}
	_, err := media.ReadClips(saved(t, header+"a,2,30\nb,4,60\nTotal Recall,6,113"), media.ReadOptions{})
	assert.NoError(t, err)
}

func TestEveryFormOfTraceGivesTheSameRequests(t *testing.T) {
	const plain = "time,device,clip\n0,pc,film\n60,tv,news\n60,pc,news\n"
	for text, columns := range map[string]string{
		plain:             "",
		gzipped(t, plain): "",
		string(zstd.EncodeTo(nil, []byte(plain))):                                                        "",
		"Video ID,Note,Timestamp,User\nNews,,1700000060,TV\nnews,,1700000060,pc\nfilm,x,1700000000,pc":   "",
		"Date;Time;Device;Title\n31.12.2023;23:59;pc;film\n1.1.2024;0:00;tv;news\n1.1.2024;0:00;pc;news": "",
		"1700000000 pc film\n1700000060 tv news\n1700000060 pc news":                                     "",
		"wer,was,wann\npc,film,0\ntv,news,1\npc,news,1":                                                  "time=wann:min,device=wer,clip=was",
		"film,pc,0\nnews,tv,60\nnews,pc,60":                                                              "time=3,device=2,clip=1",
		"round,time,device,clip\n3,0,pc,film\n2,60,tv,news\n1,60,pc,news":                                "round=none",
	} {
		options := smallHome()
		options.Columns = columns
		trace, err := media.ReadRequests(saved(t, text), options)
		if assert.NoError(t, err, text) {
			assert.Equal(t, media.Workload{Timed: true, Requests: []media.Request{{Device: 1, Clip: 1}, {Time: 60}, {Time: 60, Device: 1}}}, trace.Workload, text)
		}
	}
}

func TestRoundsAreSortedAndKeepTheFilesOrderWithin(t *testing.T) {
	trace, err := media.ReadRequests(saved(t, "round,device,clip\n1,1,863\n0,1,5\n1,0,7\n"), media.TraceOptions{Devices: numbered(2)})
	require.NoError(t, err)
	assert.Equal(t, media.Workload{Requests: []media.Request{{Device: 1, Clip: 5}, {Round: 1, Device: 1, Clip: 863}, {Round: 1, Clip: 7}}}, trace.Workload)
	assert.Equal(t, media.PaperClips(864), trace.Clips)
}

func TestTheShareWatched(t *testing.T) {
	for _, column := range []string{"watched 0.35 1 ", "watched 35% 100% ", "watched 35 100 ", "watched_pct 35 100 "} {
		cells := strings.Split(column, " ")
		text := fmt.Sprintf("time,device,clip,%s\n0,tv,news,%s\n1,tv,news,%s\n2,tv,news,%s\n3,tv,news,0\n", cells[0], cells[1], cells[2], cells[3])
		trace, err := media.ReadRequests(saved(t, text), smallHome())
		require.NoError(t, err, column)
		catalog, err := media.NewCatalog(trace.Clips, 60, 1)
		require.NoError(t, err)
		var blocks []int
		for _, r := range trace.Workload.Requests {
			blocks = append(blocks, catalog.Watched(r))
		}
		assert.Equal(t, []int{11, 30, 30, 1}, blocks, column)
	}
}

func TestBadTraces(t *testing.T) {
	const header = "time,device,clip\n"
	for text, want := range map[string]string{
		header:                            "f.csv: the file has no requests",
		"0,tv,news\n1,pc,film\n":          "--columns time=1,device=2,clip=3",
		"time,clip\n0,news\n":             "--columns device=none",
		header + "0,tv,news\n1,tv,nwes\n": `f.csv:3: the clip "nwes" is not in the catalogue`,
		header + "0,tv,news\n1,cp,news\n": `f.csv:3: "cp" is not one of the home's devices`,
		header + "#N/A,tv,news\n":         `f.csv:2: "#N/A" is not a time`,
		header + "0,tv\n":                 "f.csv:2: clip: the name is empty",
		"round,device,clip\n0,den,news\n": `f.csv:2: "den" is not one of the home's devices`,
		"round,device,clip\n.5,tv,news\n": "not a whole number",
		"time,device,clip,minutes\n0,tv,news,5\n1,tv,film,6\n2,pc,news,7\n": "300 s on line 2 and 420 s on line 4",
		"time,device,clip,seek\n9,tv,film,1800\n0,tv,news,30 min\n":         "f.csv:3: the seek to",
		"time,device,clip,watched\n0,tv,news,1800\n":                        "more than the whole clip",
		"time,device,clip,watched\n0,tv,news,0.5\n1,tv,news,1.2\n":          "look like shares of 1",
	} {
		_, err := media.ReadRequests(saved(t, text), smallHome())
		assert.ErrorContains(t, err, want)
		assert.True(t, input.IsError(err), want)
	}
}

func TestSeededRulesDependOnTheSeedAndNotOnTheRowOrder(t *testing.T) {
	var rows []string
	for i := range 600 {
		rows = append(rows, fmt.Sprintf("%d,%d,v%d", i, i%30, i%200))
	}
	read := func(seed uint64) *media.Trace {
		trace, err := media.ReadRequests(saved(t, "time,device,clip\n"+strings.Join(rows, "\n")), media.TraceOptions{Devices: numbered(20), Seed: seed})
		require.NoError(t, err)
		return trace
	}
	trace := read(1)
	rand.New(rand.NewPCG(1, 1)).Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
	assert.Equal(t, trace.Workload, read(1).Workload)
	assert.Equal(t, trace.Clips, read(1).Clips)
	assert.NotEqual(t, trace.Workload, read(2).Workload)

	viewers, kinds := make([]int, 20), map[[2]float64]bool{}
	for i, r := range trace.Workload.Requests {
		require.Equal(t, trace.Workload.Requests[i%30].Device, r.Device, "a viewer stays on one device")
		clip := trace.Clips[r.Clip]
		require.Equal(t, fmt.Sprint("v", i%200), clip.Name)
		if kinds[[2]float64{float64(clip.Rate), float64(clip.Length)}] = true; i < 30 {
			viewers[r.Device]++
		}
	}
	assert.Equal(t, []int{1, 2}, []int{slices.Min(viewers), slices.Max(viewers)})
	assert.Len(t, kinds, 6)
	for _, want := range []string{"the 30 viewers are not the home's devices", "the file gives no sizes", "seed 1"} {
		assert.Contains(t, strings.Join(trace.Notes, "\n"), want)
	}
}

func TestASizeInTheTraceIsKept(t *testing.T) {
	trace, err := media.ReadRequests(saved(t, "time,clip,bytes\n0,a,123456789\n"), media.TraceOptions{})
	require.NoError(t, err)
	assert.Equal(t, units.Bytes(123456789), trace.Clips[0].Size())
}

func TestWrittenFilesReadBackExactly(t *testing.T) {
	names := rapid.SliceOfNDistinct(rapid.SampledFrom([]string{"<script>", "=1+1", "'=1+1", "-", "+1", "@a", "#1", "#N/A", "// a", "a,b", `"q"`,
		"a;b", "a b", "tv", "TV", "0", "007", "1,5", "1.250", "clip", "device", "Total", "fe80::1", "Amélie"}), 1, 5, rapid.ID)
	path := filepath.Join(t.TempDir(), "f.csv")
	rapid.Check(t, func(t *rapid.T) {
		var text bytes.Buffer
		save := func() string {
			require.NotRegexp(t, `(?m)(^|,)"?[=+@-]`, text.String())
			require.NoError(t, os.WriteFile(path, text.Bytes(), 0o600))
			text.Reset()
			return path
		}
		var clips []media.Clip
		for i, name := range names.Draw(t, "clips") {
			clips = append(clips, media.Clip{
				Name: name, Rate: units.Rate(rapid.Float64Range(1e3, 1e8).Draw(t, "rate")),
				Length: units.Seconds(rapid.Float64Range(1, 1e4).Draw(t, fmt.Sprint("length", i))),
			})
		}
		require.NoError(t, media.WriteClips(&text, clips))
		back, err := media.ReadClips(save(), media.ReadOptions{})
		require.NoError(t, err)
		require.Equal(t, clips, back)

		devices, workload := names.Draw(t, "devices"), media.Workload{Timed: rapid.Bool().Draw(t, "timed")}
		var r media.Request
		for range rapid.IntRange(1, 8).Draw(t, "requests") {
			r.Device = rapid.Int32Range(0, int32(len(devices)-1)).Draw(t, "device")
			r.Clip = media.ClipID(rapid.IntRange(0, len(clips)-1).Draw(t, "clip"))
			r.Watch = rapid.Float64Range(0, 1).Draw(t, "watch")
			r.Seek = clips[r.Clip].Length * units.Seconds(rapid.Float64Range(0, 0.99).Draw(t, "seek"))
			workload.Requests = append(workload.Requests, r)
			if step := rapid.Float64Range(0, 1e5).Draw(t, "step"); workload.Timed {
				r.Time += units.Seconds(step)
			} else {
				r.Round += int32(step)
			}
		}
		require.NoError(t, media.WriteRequests(&text, workload, devices, clips))
		trace, err := media.ReadRequests(save(), media.TraceOptions{Devices: devices, Clips: clips})
		require.NoError(t, err)
		require.Equal(t, workload, trace.Workload)
	})
}

func TestPublishedTraces(t *testing.T) {
	for _, c := range []struct {
		file                     string
		requests, viewers, clips int
		top                      string
		topRequests              int
		span                     float64
	}{
		{"movielens-ratings.csv", 19999, 132, 4841, "356", 75, 1536874696 - 829322340},
		{"youtube.parsed.061807.24.dat", 5771, 598, 4513, "0bL-FuhuLZY", 23, 1181188755.865245 - 1181102401.229952},
	} {
		// With devices to spare, each viewer has its own.
		trace, err := media.ReadRequests(testenv.DataFile(t, "requests/"+c.file), media.TraceOptions{Devices: numbered(1000), Seed: 1})
		require.NoError(t, err)
		requests := trace.Workload.Requests
		viewers, counts := map[int32]bool{}, make([]int, len(trace.Clips))
		for i, r := range requests {
			viewers[r.Device] = true
			counts[r.Clip]++
			require.LessOrEqual(t, requests[max(i-1, 0)].Time, r.Time)
		}
		assert.Equal(t, []int{c.requests, c.viewers, c.clips, c.topRequests}, []int{len(requests), len(viewers), len(trace.Clips), slices.Max(counts)})
		assert.Equal(t, c.top, trace.Clips[slices.Index(counts, c.topRequests)].Name)
		assert.Zero(t, requests[0].Time)
		assert.InDelta(t, c.span, float64(requests[len(requests)-1].Time), 1e-7)
	}
}

func TestTooManyRowsAreRefusedBeforeAnyIsRead(t *testing.T) {
	// The first row is bad, so an error about the limit shows that it was never parsed.
	_, err := media.ReadClips(saved(t, gzipped(t, "clip,mbps,minutes\n"+strings.Repeat("a\n", 2*media.MaxClips))), media.ReadOptions{})
	assert.ErrorContains(t, err, "more than the limit of 1000000 clips")
	_, err = media.ReadRequests(saved(t, gzipped(t, "time,clip\n")+strings.Repeat(gzipped(t, strings.Repeat("a\n", media.MaxRequests/10)), 11)), media.TraceOptions{})
	assert.ErrorContains(t, err, "more than the limit of 10000000 requests")
}

func FuzzReadRequests(f *testing.F) {
	f.Add("round,device,clip\n0,tv,1\n", "")
	f.Add("date;time;user;title;size;watched\n1/2/2024;9:00;a;b;1,5 GB;40%\n13/2/2024;9:00;c;d;;\n", "")
	f.Add("tv - - [29/Oct/2023:02:55:00 +0200] \"GET /a HTTP/1.1\" 200 10\n", "size=none")
	f.Add("1.5 3 tv TCP_MISS/200 5 GET http://a/b - NONE/- x\n", "")
	f.Add("Start Time,Profile Name,Duration,Title,Bookmark,season\n24/01/30 9:00 CET,a,0:10:00,b,0:30:00,1\n", "")
	f.Add("| time | user | id | size |\n|--|--|--|--|\n|ms|||kB|\n|1|a|b|2|\n|2|a|b|3|\n", "")
	f.Add("id\n1\n2\n", "clip=1")
	f.Add("1.5 1.1.1.1 2.2.2.2 GETVIDEO a 3.3.3.3\n", "time=1:ms,viewer=3,clip=5")
	path := saved(f, "")
	f.Fuzz(func(t *testing.T, text, columns string) {
		trace, err := media.ReadRequests(rewritten(t, path, text), media.TraceOptions{Devices: []string{"tv", "pc"}, Columns: columns})
		if err != nil {
			require.True(t, input.IsError(err), err)
			return
		}
		previous := trace.Workload.Requests[0]
		for _, r := range trace.Workload.Requests {
			require.True(t, r.Time >= previous.Time && r.Round >= previous.Round && r.Watch >= 0 && r.Watch <= 1 && r.Device < 2, r)
			require.Positive(t, trace.Clips[r.Clip].Size())
			previous = r
		}
	})
}

func FuzzReadClips(f *testing.F) {
	f.Add("clip,mbps,minutes\na,2,30\n")
	f.Add("title;size (MB);duration\n=a;1,5;1:30:00\n")
	path := saved(f, "")
	f.Fuzz(func(t *testing.T, text string) {
		clips, err := media.ReadClips(rewritten(t, path, text), media.ReadOptions{})
		require.True(t, input.IsError(err) || len(clips) > 0, err)
		for _, clip := range clips {
			require.True(t, clip.Size() >= 1 && clip.Size() <= units.TB, clip)
		}
	})
}

// BenchmarkReadRequests loads a million unsorted requests by 10,000 viewers for 100,000 clips.
func BenchmarkReadRequests(b *testing.B) {
	for _, form := range []struct {
		name string
		time func(seconds int64) string
	}{
		{"seconds", func(s int64) string { return fmt.Sprint(s) }},
		{"dates", func(s int64) string { return time.Unix(s, 0).UTC().Format(time.DateTime) }},
	} {
		b.Run(form.name, func(b *testing.B) {
			random, text := rand.New(rand.NewPCG(1, 1)), bytes.NewBufferString("time,user,video\n")
			for range 1_000_000 {
				fmt.Fprintf(text, "%s,user%d,video%d\n", form.time(1.7e9+random.Int64N(3e7)), random.IntN(10_000), random.IntN(100_000))
			}
			path := saved(b, text.String())
			b.ReportAllocs()
			for b.Loop() {
				_, err := media.ReadRequests(path, media.TraceOptions{Devices: numbered(6)})
				require.NoError(b, err)
			}
		})
	}
}
