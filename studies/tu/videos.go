package tu

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"

	"gonum.org/v1/gonum/stat"

	"homenet/internal/input"
	"homenet/media"
	"homenet/proxy/tu"
	"homenet/results"
	"homenet/units"
)

// video is a frame trace whose GOP length and frame rate are settled.
type video struct {
	name string
	tu.FrameTrace
}

// readVideos returns the traces that --frames names, or nil.
func (s *Study) readVideos() ([]video, error) {
	var videos []video
	for _, path := range s.frames {
		trace, err := tu.ReadFrames(path)
		if err != nil {
			return nil, err
		}
		if trace.GOP == 0 || s.given("gop") {
			trace.GOP = s.gop
		}
		if trace.FrameRate == 0 || s.given("frame-rate") {
			trace.FrameRate = s.frameRate
		}
		videos = append(videos, video{filepath.Base(path), trace})
	}
	return videos, nil
}

// DECA's work grows with the number of GOPs, and with how many lie within the
// minute from which an early start still scores.
const (
	maxGOPs                   = 200_000
	shortestGOP units.Seconds = 0.1
)

func checkVideos(videos []video) error {
	gops := 0
	for _, v := range videos {
		if length := units.Seconds(float64(v.GOP) / v.FrameRate); length < shortestGOP {
			return input.Errorf("--gop", 0, "a GOP of %s lasts %.3g s, and must last at least %v; raise --gop or lower --frame-rate",
				v.name, float64(length), shortestGOP)
		}
		gops += (len(v.Sizes) + v.GOP - 1) / v.GOP
	}
	if gops > maxGOPs {
		return input.Errorf("--frames", 0, "the videos have %d GOPs, and the limit is %d; use fewer videos or raise --gop", gops, maxGOPs)
	}
	return nil
}

// The synthetic videos' shape: the sizes of I and P frames against a B frame,
// and the correlation of one GOP's log size with the next's.
const (
	iFrame, pFrame = 12, 4
	persistence    = 0.9
)

// synthesise makes the four videos of the paper's Table II. GOP sizes are
// log-normal and correlated, and three B frames lie between each I or P frame.
func (s *Study) synthesise(seed uint64) []video {
	rng := rand.New(rand.NewPCG(seed, 0))
	sigma := math.Sqrt(math.Log1p(s.variation * s.variation))
	var videos []video
	for _, clip := range []media.Clip{
		{Name: "Silence of the Lambs", Rate: 144 * units.Kbps, Length: 30 * units.Minute},
		{Name: "Star Wars IV", Rate: 156 * units.Kbps, Length: 30 * units.Minute},
		{Name: "NBC 12 News", Rate: 439 * units.Kbps, Length: 30 * units.Minute},
		{Name: "Tokyo Olympics", Rate: 306 * units.Kbps, Length: 74 * units.Minute},
	} {
		weights := make([]float64, int(float64(clip.Length)*s.frameRate))
		scene, level, total := rng.NormFloat64(), 0.0, 0.0
		for i := range weights {
			switch place := i % s.gop; {
			case place == 0:
				scene = persistence*scene + math.Sqrt(1-persistence*persistence)*rng.NormFloat64()
				level = math.Exp(sigma * scene)
				weights[i] = iFrame * level
			case place%4 == 0:
				weights[i] = pFrame * level
			default:
				weights[i] = level
			}
			total += weights[i]
		}
		sizes, scale := make([]units.Bytes, len(weights)), float64(clip.Size())/total
		for i, weight := range weights {
			sizes[i] = units.Bytes(weight*scale + 0.5)
		}
		videos = append(videos, video{clip.Name + " (synthetic)", tu.FrameTrace{Sizes: sizes, FrameRate: s.frameRate, GOP: s.gop}})
	}
	return videos
}

func videoTable(videos []video) results.Table {
	table := results.Table{
		Title:   "The videos, most popular first",
		Caption: "Variation is the standard deviation of GOP sizes over their mean. Synthetic videos are those of the first seed.",
		Header:  []string{"Video", "Frames", "Frames a second", "Frames a GOP", "Size", "Mean bit rate", "Variation"},
	}
	for _, v := range videos {
		var total units.Bytes
		var gops []float64
		for frames := range slices.Chunk(v.Sizes, v.GOP) {
			before := total
			for _, size := range frames {
				total += size
			}
			gops = append(gops, float64(total-before))
		}
		mean, deviation := stat.PopMeanStdDev(gops, nil)
		table.Rows = append(table.Rows, []string{
			v.name, fmt.Sprint(len(v.Sizes)), fmt.Sprintf("%.4g", v.FrameRate), fmt.Sprint(v.GOP), total.String(),
			total.Per(units.Seconds(float64(len(v.Sizes)) / v.FrameRate)).String(), fmt.Sprintf("%.2f", deviation/mean),
		})
	}
	return table
}
