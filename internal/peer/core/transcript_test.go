package core

import (
	"flag"
	"fmt"
	"go/build"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"google.golang.org/protobuf/proto"

	"homenet/admission"
	"homenet/device"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

var rewrite = flag.Bool("rewrite", false, "replace the output in testdata/*.txt with what the cores do now")

// TestTranscripts replays the stories in testdata, whose README.md explains them.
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
			assert.Equal(t, strings.ReplaceAll(string(want), "\r\n", "\n"), got)
		})
	}
}

func TestStateMachinesImportNoClockSocketFileOrLock(t *testing.T) {
	for _, dir := range []string{".", "../pulse", "../viewer", "../topology"} {
		pkg, err := build.ImportDir(dir, 0)
		require.NoError(t, err)
		require.NotEmpty(t, pkg.Imports)
		for _, path := range pkg.Imports {
			root, _, _ := strings.Cut(path, "/")
			assert.NotContains(t, []string{"time", "net", "os", "sync"}, root, "%s imports %s", pkg.Name, path)
		}
	}
}

// story is a home that obeys a transcript's commands and writes down what follows.
type story struct {
	*home
	text    strings.Builder
	shown   []string
	tickets map[int]admission.TicketID    // each viewer's latest
	doomed  map[string]bool               // "NODE KIND" of the messages to lose
	said    map[admission.TicketID]string // the last news of each viewing
	spoil   bool
}

func replay(t *testing.T, transcript string) string {
	s := &story{home: &home{t: t}, tickets: map[int]admission.TicketID{}, doomed: map[string]bool{}, said: map[admission.TicketID]string{}}
	for line := range strings.Lines(transcript) {
		if strings.HasPrefix(line, " ") {
			continue
		}
		s.text.WriteString(strings.TrimSpace(line) + "\n")
		if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
			s.obey(words[0], words[1:])
			s.run(0)
		}
	}
	return s.text.String()
}

func (s *story) say(format string, values ...any) {
	fmt.Fprintf(&s.text, "  %7.3f  %s\n", float64(s.now), strings.TrimSpace(fmt.Sprintf(format, values...)))
}

func (s *story) number(word string) float64 {
	x, err := strconv.ParseFloat(word, 64)
	require.NoError(s.t, err)
	return x
}

func (s *story) obey(command string, args []string) {
	arg := func(i int) int { return int(s.number(args[i])) }
	span := func(i int) media.BlockSet { return media.BlockSet{{From: arg(i), To: arg(i + 1)}} }
	switch command {
	case "home":
		s.build(arg(0), args[1:])
	case "link":
		s.setLink(arg(0), arg(1), units.Rate(s.number(args[2]))*megabytePerSecond)
	case "line":
		s.network.Broadband = units.Rate(s.number(args[0])) * megabytePerSecond
	case "hold":
		s.do(arg(0), func(c *Core) { c.publish(c.device.PlayedBlocks(media.ClipID(arg(1)), span(2))) })
	case "lose":
		s.do(arg(0), func(c *Core) { c.Lose(s.now, media.ClipID(arg(1)), span(2)) })
	case "detect":
		s.detect(args)
	case "show":
		s.shown = args
	case "run":
		s.run(units.Seconds(s.number(args[0])))
	case "watch":
		request := media.Request{Time: s.now, Device: int32(arg(0)), Clip: media.ClipID(arg(1))}
		s.do(arg(0), func(c *Core) { s.tickets[arg(0)] = c.Watch(s.now, Watch{Request: request}) })
	case "commit":
		s.do(arg(0), func(c *Core) { c.Commit(s.now, s.tickets[arg(0)]) })
	case "close":
		s.do(arg(0), func(c *Core) { c.Close(s.now, s.tickets[arg(0)]) })
	case "resign":
		s.do(arg(0), func(c *Core) { c.Resign(s.now) })
	case "kill":
		s.kill(arg(0))
	case "restart":
		s.away[arg(0)] = false
		s.boot(arg(0))
	case "drop":
		s.doomed[args[0]+" "+args[1]] = true
	case "damage":
		s.spoil = true
	case "state":
		s.state(media.ClipID(arg(0)))
	default:
		require.FailNow(s.t, "unknown command", command)
	}
}

type keepAll struct{}

func (keepAll) MakeRoom(media.ClipID) {}

func (s *story) build(devices int, options []string) {
	has := func(option string) bool { return slices.Contains(options, option) }
	chunks, length := evenChunks{size: megabyte, window: 100 * megabyte}, units.Seconds(4)
	if has("window") {
		chunks.window = 2 * megabyte
	}
	if has("long") {
		length = 40
	}
	config := Config{
		Rules: &playback.Rules{Catalog: newCatalog(s.t, 3, length)}, Chunks: chunks, Pins: true, Flow: Fluid{},
		Strategy: device.Strategy{Directory: has("directory"), New: func(*device.Device) device.Policy { return keepAll{} }},
	}
	if has("eager") {
		config.Flow = Eager{}
	}
	if has("timeouts") {
		config.Timing = Timing{Answer: 2, Lease: 12}
	}
	s.home = newHome(s.t, devices, config)
	s.observe, s.lose = s.note, s.drop
	s.damage = func() (spoiled bool) {
		spoiled, s.spoil = s.spoil, false
		return spoiled
	}
	s.arrived = func(chunk *wire.Chunk, fate string) { s.noteChunk("chunk", chunk, fate) }
	for node := linkmodel.Origin; node < devices; node++ {
		s.boot(node)
	}
}

func (s *story) detect(nodes []string) {
	if len(nodes) == 0 {
		s.tellAll()
	}
	for _, word := range nodes {
		node := int(s.number(word))
		s.tell(node, s.view(node))
	}
}

func (s *story) shows(kind string) bool {
	return slices.Contains(s.shown, kind) || slices.Contains(s.shown, "all") && kind != "serve"
}

func (s *story) drop(from int, message proto.Message) bool {
	key := nodeName(from) + " " + kindOf(message)
	doomed := s.doomed[key]
	if doomed {
		delete(s.doomed, key)
		s.say("(the %s from %s is lost)", kindOf(message), nodeName(from))
	}
	return doomed
}

func (s *story) noteChunk(kind string, chunk *wire.Chunk, fate string) {
	if s.shows(kind) {
		s.say("%s chunk %s-%s %s", list(chunk.Route, ">", nodeName), megabytes(chunk.From), megabytes(chunk.To), fate)
	}
}

func (s *story) note(node int, effect Effect) {
	switch e := effect.(type) {
	case Send:
		if message := e.Envelope.Open(); e.Envelope.Hops == 0 && s.shows(kindOf(message)) {
			s.say("%s>%s %s %s", nodeName(node), nodeName(e.Envelope.To), kindOf(message), describe(message))
		}
	case Serve:
		s.noteChunk("serve", e.Chunk, "is sent")
	case Cache:
		if s.shows("cache") {
			s.say("%d stores clip %d %s", node, e.Clip, describeBlocks(e.Blocks))
		}
	case Changed:
		status, _ := s.cores[node].Status(e.Ticket)
		news := describeStatus(status)
		if news != "" && news != s.said[e.Ticket] {
			s.say("%d %s", node, news)
		}
		s.said[e.Ticket] = news
	}
}

// state prints what each living device believes of the home and of one clip, and what it has open.
func (s *story) state(clip media.ClipID) {
	for node := range s.devices() {
		c := s.cores[node]
		if c == nil {
			continue
		}
		known, pinned := c.device.Home(), c.device.Pinned(clip)
		s.say("%d follows %d in term %d; requests %d; held by %s%s%s", node, c.Leader(), c.term, known.Requests(clip),
			describeHolders(known.Holders(clip)), optional(len(pinned) > 0, "; pins "+describeBlocks(pinned)), optional(len(c.sendings) > 0, "; sending"))
	}
}
