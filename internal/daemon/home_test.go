package daemon

import (
	"bytes"
	"context"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"

	"homenet/device"
	"homenet/engine"
	"homenet/internal/daemon/records"
	"homenet/internal/library"
	"homenet/internal/library/demo"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/viewer"
	"homenet/linkmodel"
	"homenet/policies"
	"homenet/units"
)

// The tests' clips last 12 s at 1 Mbit/s, in three blocks. A piece of one takes 16 ms on a line of 8 Mbit/s, and plays for 131 ms.
const (
	clipSize  units.Bytes = 1_500_000
	pieceBits             = 16 * 1024 * 8
)

// home is whole nodes, with their detectors, cores, viewers, disks and HTTP servers, on a
// virtual clock. Only links take time, so every wait can be worked out by hand.
// Its three devices are all linked at 80 Mbit/s, and device 0 has a line of 8.
type home struct {
	*testing.T
	settings Settings
	own      []device.Strategy
	// delay, if set, holds up each frame that a node receives.
	delay func(node int, protocol mesh.Protocol)

	media, folder string
	board         *mesh.Switchboard
	nodes         map[int]*Node
	radios        map[int]*OwnRadio
	doors         map[int]*door
	network       linkmodel.Network
}

// virtually runs a test on a home that has the named clips, and is yet to be started.
func virtually(t *testing.T, clips []string, test func(h *home)) {
	media := t.TempDir()
	for i, name := range clips {
		require.NoError(t, demo.WriteClip(t.Context(), filepath.Join(media, name), demo.Clip{Number: i + 1, Length: 12, Rate: units.Mbps}))
	}
	index, _, err := library.Scan(t.Context(), media)
	require.NoError(t, err)
	links := linkmodel.New([]string{"0", "1", "2"})
	for from := range 3 {
		links.Set(from, (from+1)%3, 80*units.Mbps)
		links.Set((from+1)%3, from, 80*units.Mbps)
	}
	settings := Settings{
		Setup: engine.Setup{
			Network: linkmodel.Network{Links: links, Broadband: 8 * units.Mbps}, AheadSpace: 0.1,
			Storage: slices.Repeat([]device.Storage{{Total: 50 * units.MB}}, 3),
		},
		Policy: policies.Spec{Name: "domical-block"}, Elite: "f/size", Derate: 1, Index: index, BlockLength: 4, BlockGrowth: 1,
	}
	synctest.Test(t, func(t *testing.T) {
		h := &home{
			T: t, settings: settings, media: media, folder: t.TempDir(), board: mesh.NewSwitchboard(),
			nodes: map[int]*Node{}, radios: map[int]*OwnRadio{}, doors: map[int]*door{},
		}
		defer time.Sleep(time.Minute) // for the hosts' last time-outs
		defer h.stop()
		test(h)
	})
}

func (h *home) start() {
	h.network = h.settings.Setup.Network
	for id := linkmodel.Origin; id < 3; id++ {
		h.switchOn(id)
	}
	h.tellLinks()
}

func (h *home) folderOf(id int) Folder {
	return Folder(filepath.Join(h.folder, fmt.Sprint("node", id)))
}

func (h *home) switchOn(id int) {
	h.radios[id], h.doors[id] = NewOwnRadio(h.settings, id), &door{calls: make(chan net.Conn), closed: make(chan struct{})}
	node, err := Start(Config{Settings: h.settings, Node: id, Folder: h.folderOf(id), Media: h.media}, Surroundings{
		Radio: h.radios[id], Strategies: h.own,
		Mesh: func(config *mesh.Config) {
			receive := config.Receive
			config.Board = h.board
			config.Receive = func(from int, protocol mesh.Protocol, body []byte) error {
				if h.delay != nil {
					h.delay(id, protocol)
				}
				return receive(from, protocol, body)
			}
		},
		listen: func(int) (net.Listener, error) { return h.doors[id], nil },
	})
	require.NoError(h, err)
	h.nodes[id] = node
}

func (h *home) switchOff(id int) {
	h.nodes[id].Stop(viewer.SwitchedOff)
	delete(h.nodes, id)
}

// tellLinks gives the nodes a second to act on the network as it is.
func (h *home) tellLinks() {
	h.tellLinksAtOnce()
	time.Sleep(time.Second)
}

func (h *home) tellLinksAtOnce() {
	network := h.network
	network.Links = network.Links.Among(func(from, to int) bool { return h.nodes[from] != nil && h.nodes[to] != nil })
	for id := range h.nodes {
		h.radios[id].Set(NeighboursOf(network, id, func(other int) mesh.Address { return h.nodes[other].Address() }))
	}
}

func (h *home) setLine(mbps units.Rate) {
	h.network.Broadband = mbps * units.Mbps
	h.tellLinksAtOnce()
}

func (h *home) stop() {
	for id := 2; id >= linkmodel.Origin; id-- {
		if h.nodes[id] != nil {
			h.nodes[id].Stop(viewer.Stopped)
			delete(h.nodes, id)
		}
	}
}

// results stops the home, and joins the files that its nodes have written.
func (h *home) results() *records.Joined {
	h.stop()
	setup, err := h.settings.Model()
	require.NoError(h, err)
	joined := records.Home{Setup: setup, Derate: 1}
	for id := linkmodel.Origin; id < 3; id++ {
		log, err := records.Read(h.folderOf(id).Records())
		require.NoError(h, err)
		joined.Logs = append(joined.Logs, log)
	}
	return records.Join(joined)
}

// door is a listener in memory.
type door struct {
	calls  chan net.Conn
	closed chan struct{}
}

func (d *door) Accept() (net.Conn, error) {
	select {
	case conn := <-d.calls:
		return conn, nil
	case <-d.closed:
		return nil, net.ErrClosed
	}
}

func (d *door) Close() error {
	close(d.closed)
	return nil
}

func (*door) Addr() net.Addr { return &net.TCPAddr{} }

func (d *door) dial(context.Context, string, string) (net.Conn, error) {
	near, far := net.Pipe()
	d.calls <- far
	return near, nil
}

// play is one request of a player. Its zero value asks device 0 for a whole file, and waits for an hour.
type play struct {
	device   int
	path     string
	bytes    string // as in a Range header
	patience time.Duration
}

// download is how a play went.
type download struct {
	status                  int
	body                    []byte
	firstByte, longestPause time.Duration
}

// begin returns what waits for the end of a play.
func (h *home) begin(p play) (wait func() download) {
	door, done := h.doors[p.device], make(chan download, 1)
	if p.patience == 0 {
		p.patience = time.Hour
	}
	request, err := http.NewRequest(http.MethodGet, "http://localhost"+p.path, nil)
	require.NoError(h, err)
	if p.bytes != "" {
		request.Header.Set("Range", "bytes="+p.bytes)
	}
	go func() {
		var got download
		defer func() { done <- got }()
		client, began := http.Client{Timeout: p.patience, Transport: &http.Transport{DialContext: door.dial, DisableKeepAlives: true}}, time.Now()
		response, err := client.Do(request)
		if err != nil {
			return
		}
		got.status, got.firstByte = response.StatusCode, time.Since(began)
		for buffer := make([]byte, 32<<10); err == nil; {
			var count int
			before := time.Now()
			count, err = response.Body.Read(buffer)
			got.body, got.longestPause = append(got.body, buffer[:count]...), max(got.longestPause, time.Since(before))
		}
		_ = response.Body.Close()
	}()
	synctest.Wait()
	return func() download {
		defer synctest.Wait()
		return <-done
	}
}

func (h *home) get(p play) download { return h.begin(p)() }

func (h *home) requireWhole(name string, got download) {
	h.Helper()
	want, err := os.ReadFile(filepath.Join(h.media, name))
	require.NoError(h, err)
	require.True(h, bytes.Equal(want, got.body), "%s came as %d other bytes, with status %d", name, len(got.body), got.status)
}

// watch fetches a whole clip, as a viewing of its own.
func (h *home) watch(device int, name string) download {
	h.Helper()
	got := h.get(play{device: device, path: "/clips/" + name})
	h.requireWhole(name, got)
	return got
}
