package viewer

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/peer/core"
	"homenet/internal/ranges"
	"homenet/media"
	"homenet/units"
)

var rewrite = flag.Bool("rewrite", false, "replace the transcripts' expected output")

// TestTranscripts replays the stories in testdata, which its README describes.
func TestTranscripts(t *testing.T) {
	paths, err := filepath.Glob("testdata/*.txt")
	require.NoError(t, err)
	require.NotEmpty(t, paths)
	for _, path := range paths {
		t.Run(filepath.Base(path), func(t *testing.T) {
			want, err := os.ReadFile(path)
			require.NoError(t, err)
			got := replay(t, string(want))
			if *rewrite {
				require.NoError(t, os.WriteFile(path, []byte(got), 0o600))
				return
			}
			assert.Equal(t, string(want), got)
		})
	}
}

const megabyte units.Bytes = 1e6

// story plays the players, the core and the store around a viewer, and writes down what it does.
type story struct {
	*testing.T
	text    strings.Builder
	now     units.Seconds
	catalog *media.Catalog
	viewer  *Viewer

	requests map[string]*request
	streams  []*stream // by ticket, from 1
	cached   media.BlockSet
	spooled  ranges.Set
	room     units.Bytes
}

type request struct {
	*Reader
	name string
	from units.Bytes
	last Step
}

type stream struct {
	core.Status
	missing ranges.Set
}

func replay(t *testing.T, transcript string) string {
	catalog, err := media.NewCatalog([]media.Clip{{Name: "clip", Rate: 8 * units.Mbps, Length: 100}}, 2, 1)
	require.NoError(t, err)
	s := &story{T: t, catalog: catalog, requests: map[string]*request{}, room: 1000 * megabyte}
	s.viewer = New(Config{Catalog: catalog, Spool: s}, s)
	for line := range strings.Lines(transcript) {
		if strings.HasPrefix(line, " ") {
			continue
		}
		s.text.WriteString(strings.TrimSpace(line) + "\n")
		if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
			s.obey(words[0], words[1:])
		}
	}
	return s.text.String()
}

func (s *story) say(format string, values ...any) {
	fmt.Fprintf(&s.text, "  %7.2f  %s\n", float64(s.now), fmt.Sprintf(format, values...))
}

func (s *story) number(word string) float64 {
	x, err := strconv.ParseFloat(word, 64)
	require.NoError(s, err)
	return x
}

func (s *story) bytes(word string) admission.Range {
	from, to, _ := strings.Cut(word, "-")
	return admission.Range{From: units.Bytes(s.number(from) * 1e6), To: units.Bytes(s.number(to) * 1e6)}
}

func show(set ...admission.Range) string {
	var words []string
	for _, r := range set {
		words = append(words, fmt.Sprintf("%g-%g", float64(r.From)/1e6, float64(r.To)/1e6))
	}
	return "[" + strings.Join(words, " ") + "]"
}

func (s *story) obey(command string, args []string) {
	switch command {
	case "open":
		asked := Request{Bytes: s.bytes(args[1]), Player: Player{Token: strings.Join(args[2:], "")}, Wake: func() {}}
		s.requests[args[0]] = &request{Reader: s.viewer.Open(s.now, asked), name: args[0], from: asked.Bytes.From, last: Read}
		s.read(s.requests[args[0]])
	case "read":
		s.read(s.requests[args[0]])
	case "close":
		s.requests[args[0]].Close(s.now)
	case "book", "refuse", "arrive":
		s.rule(command, admission.TicketID(s.number(args[0])), args[1:])
	case "hold":
		s.cached = ranges.Of(s.bytes(args[0])).WholeBlocks(s.catalog, 0)
	case "room":
		s.room = units.Bytes(s.number(args[0])) * megabyte
	case "run":
		s.now += units.Seconds(s.number(args[0]))
		s.viewer.Tick(s.now)
	case "stop":
		s.viewer.Stop(s.now, map[string]Cause{"home": Stopped, "device": SwitchedOff}[args[0]])
	default:
		require.FailNow(s, "unknown command", command)
	}
	closed, _ := s.viewer.News(s.now)
	for _, r := range closed {
		s.say("%s", strings.TrimSpace(fmt.Sprintf("record: %s, startup %.2f, %d stalls of %.2f, own %g MB. %s",
			Progress{Record: r}.Sort(), r.Outcome.Startup, r.Outcome.Stalls, r.Outcome.Stalled, float64(r.Own())/1e6, r.Why())))
	}
}

// read takes all that a request can have now.
func (s *story) read(r *request) {
	step := Read
	for step == Read && r.left.Size() > 0 {
		var piece admission.Range
		if step, piece = r.Next(s.now); step == Read {
			r.Gave(s.now, piece)
		}
	}
	if r.left.From > r.from {
		s.say("%s gets %s", r.name, show(admission.Range{From: r.from, To: r.left.From}))
	}
	if step == Refuse || step == Promise && r.last != Promise {
		s.say("%s %s", r.name, map[Step]string{Refuse: "is refused", Promise: "is told that its video will come"}[step])
	}
	r.from, r.last = r.left.From, step
}

func (s *story) rule(command string, id admission.TicketID, args []string) {
	stream := s.streams[id-1]
	switch command {
	case "book":
		stream.Booked = true
	case "refuse":
		stream.Failed, stream.Ended = true, true
	case "arrive":
		bytes := s.bytes(args[0])
		s.spooled, stream.missing = s.spooled.Add(bytes), stream.missing.Remove(bytes)
		stream.Booked, stream.Ended = true, len(stream.missing) == 0
		s.viewer.Arrived(s.now, id, bytes)
	}
	s.viewer.Changed(s.now, id)
}

func (s *story) WatchPart(_ units.Seconds, part core.Part) admission.TicketID {
	missing := ranges.Of(part.Bytes).Without(part.AtHand).Without(ranges.OfBlocks(s.catalog, 0, s.cached))
	s.streams = append(s.streams, &stream{core.Status{Booked: len(missing) == 0, Ended: len(missing) == 0}, missing})
	s.say("fetch %d: %s, lacking %s", len(s.streams), show(part.Bytes), show(missing...))
	return admission.TicketID(len(s.streams))
}

func (s *story) Status(id admission.TicketID) (core.Status, bool) {
	return s.streams[id-1].Status, true
}

func (s *story) Awaits(id admission.TicketID, offset units.Bytes) bool {
	return s.streams[id-1].missing.Covers(admission.Range{From: offset, To: offset + 1})
}

func (s *story) CommitPart(_ units.Seconds, id admission.TicketID, blocks media.BlockSet, count bool) {
	if !s.streams[id-1].Failed {
		s.say("fetch %d offers the policy %s%s", id, show(ranges.OfBlocks(s.catalog, 0, blocks)...), map[bool]string{true: ", and counts a request"}[count])
	}
}

func (s *story) Close(_ units.Seconds, id admission.TicketID) {
	if !s.streams[id-1].Ended {
		s.say("fetch %d is given up", id)
	}
}

func (s *story) Stored(media.ClipID) media.BlockSet { return s.cached }

func (s *story) Lose(_ units.Seconds, _ media.ClipID, blocks media.BlockSet) {
	s.cached = s.cached.RemoveAll(blocks)
}

func (s *story) Began(_ units.Seconds, request device.Request) {
	s.say("the core hears of a viewing from %g s", float64(request.Seek))
}

func (s *story) Stopped(_ units.Seconds, _ media.ClipID, _, position units.Seconds) {
	s.say("the core hears that it ended at %g s", float64(position))
}

func (*story) At(_ media.ClipID, offset units.Bytes) admission.Range {
	from := offset / megabyte * megabyte
	return admission.Range{From: from, To: from + megabyte}
}

func (s *story) AtHand(media.ClipID) (ranges.Set, media.BlockSet) {
	all := s.spooled.With(ranges.OfBlocks(s.catalog, 0, s.cached))
	return all, all.WholeBlocks(s.catalog, 0)
}

func (s *story) Room() units.Bytes { return s.room }

func (*story) Need(media.ClipID, bool, []admission.Range) {}
