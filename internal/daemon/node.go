// Package daemon is one process of a standing home: a device, or the origin. It
// puts a peer on a real clock, a libp2p host, a heartbeat detector and a store on
// disk. A device also serves players over HTTP.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"net/http"
	"sync"
	"time"

	"homenet/admission"
	"homenet/device"
	"homenet/device/local"
	"homenet/internal/clock"
	"homenet/internal/daemon/store"
	"homenet/internal/daemon/web"
	"homenet/internal/library"
	"homenet/internal/peer"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/wire"
	"homenet/internal/playback"
	"homenet/internal/up/tether"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/policies"
	"homenet/units"
)

// timing suits a host on which a message takes a millisecond, and now and then a hundred times that.
func timing() core.Timing { return core.Timing{Settle: 0.03, Answer: 1.5, Lease: 15, Resolution: 0.05} }

// hostTimeout is how long a dial or a write to a neighbour may take.
const hostTimeout = 10 * time.Second

type node struct {
	spec     *tether.Spec
	launcher *tether.Sender[tether.Report]
	clock    *clock.Clock
	base     units.Seconds // the clock's time when the home started
	pieces   *store.Pieces
	bounds   wire.Bounds

	host     *mesh.Host
	links    links
	peer     *peer.Peer
	detector *detector

	// These are a device's only.
	disk     *store.Disk
	viewings *viewings
	counts   counts
	server   *http.Server

	mu          sync.Mutex // guards these three, and is never held while waiting for another lock
	obeyed      int
	fingerprint topology.Fingerprint // of the view that the peer has
	notes       map[string]time.Time

	reporting sync.Mutex
	told      tether.Status
}

// Run is the whole life of a process. It ends when the launcher closes its input, or is gone.
func Run(in io.Reader, out io.WriteCloser) error {
	launcher := tether.NewSender[tether.Report](out)
	defer func() { <-launcher.Close() }()
	next, stop := iter.Pull(tether.Receive[tether.Command](in))
	defer stop()
	first, _ := next()
	if first.Spec == nil {
		return errors.New("this command is for `homenet up` to run")
	}
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	n := &node{spec: first.Spec, launcher: launcher, notes: map[string]time.Time{}}
	hello, err := n.start(ctx)
	if err != nil {
		launcher.Send(tether.Report{Fatal: err.Error()})
		return nil
	}
	launcher.Send(tether.Report{Hello: hello})
	for command, more := next(); more; command, more = next() {
		n.obey(command)
	}
	n.stop()
	return nil
}

func (n *node) start(ctx context.Context) (hello *tether.Hello, err error) {
	n.clock = clock.Real(ctx)
	n.base = n.clock.Now() - units.Seconds(time.Since(n.spec.Started).Seconds())
	n.pieces, err = store.NewPieces(n.spec.Index, n.spec.BlockLength, n.spec.BlockGrowth)
	if err != nil {
		return nil, err
	}
	n.bounds = wire.Bounds{Devices: len(n.spec.Names), Catalog: n.pieces.Catalog}
	n.links, n.detector = n.newLinks(), n.newDetector()
	config, key, err := n.configure()
	if err != nil {
		return nil, err
	}
	n.host, err = mesh.Listen(mesh.Config{
		Key: key, Timeout: hostTimeout, Receive: n.receive, Ended: n.detector.ended,
		Dropped: func(int, int, error) {}, // the detector and the peer's time-outs see to what is lost
	})
	if err != nil {
		return nil, err
	}
	config.Transport = n.host
	n.peer = peer.New(config)
	hello = &tether.Hello{Address: n.host.Address()}
	if n.disk != nil {
		hello.Port, err = n.servePlayers()
	}
	go n.tick(ctx)
	return hello, err
}

// configure opens the node's store, and returns all of the peer's configuration but its transport.
func (n *node) configure() (config peer.Config, key mesh.Key, err error) {
	spec := n.spec
	strategy, err := policies.Options{Availability: spec.Availability}.ByName(spec.Policy)
	if err != nil {
		return config, nil, err
	}
	rules := &playback.Rules{Catalog: n.pieces.Catalog, Buffer: spec.Buffer, Sources: spec.Sources, Copies: strategy.Copies, Merge: spec.Merge}
	config = peer.Config{
		Config: core.Config{
			Node: spec.Node, Life: spec.Life, Admission: spec.Admission, Rules: rules, Strategy: strategy,
			Chunks: n.pieces, Timing: timing(), Pins: spec.Node != linkmodel.Origin, Eager: true,
		},
		Devices: len(spec.Names), Clock: n.clock, Links: n.links, Trouble: n.trouble,
	}
	if spec.Node == linkmodel.Origin {
		folder, err := library.Open(spec.Media, spec.Index)
		if err != nil {
			return config, nil, err
		}
		config.Store = store.Origin{Pieces: n.pieces, Folder: folder}
		key, err = mesh.NewKey()
		return config, key, err
	}
	key, err = spec.Folder.Key()
	if key == nil {
		return config, nil, err
	}
	if err != nil {
		n.trouble(fmt.Errorf("its key is not saved: %w", err))
	}
	n.disk, err = store.Open(string(spec.Folder), n.pieces)
	if err != nil {
		return config, nil, err
	}
	config.Delay, err = store.OpenDelay(string(spec.Folder), n.pieces)
	if err != nil {
		return config, nil, err
	}
	n.viewings = newViewings(n)
	config.Store, config.Changed = n.disk, func(id admission.TicketID) { n.viewings.changed(id) }
	config.Device, err = n.newDevice(strategy)
	return config, key, err
}

// newDevice makes the cache from what is on disk, less what no longer fits.
func (n *node) newDevice(strategy device.Strategy) (*device.Device, error) {
	spec := n.spec
	elite, err := local.ByName(spec.Elite)
	if err != nil {
		return nil, err
	}
	alone := device.Layout{Network: linkmodel.Network{Links: linkmodel.New(spec.Names), Gateway: spec.Gateway}, Ranking: []int{spec.Node}}
	home := device.NewHome(n.pieces.Catalog, alone)
	home.UsePopularity(spec.Popularity)
	home.UseStorage(spec.Storage)
	n.loadCounts(home)
	found := n.disk.Cached()
	strategy.Preload = func(int) []media.BlockSet { return found }
	d := device.New(device.Config{ID: spec.Node, Storage: spec.Storage[spec.Node], Alpha: spec.Alpha, Elite: elite}, home, strategy)
	for clip, blocks := range found {
		if len(blocks) > 0 {
			n.disk.Keep(media.ClipID(clip), d.Held(media.ClipID(clip)))
		}
	}
	return d, nil
}

// servePlayers takes the port that the device had before, if it can.
func (n *node) servePlayers() (port int, err error) {
	listener, err := web.Listen(n.spec.Port)
	if err != nil && n.spec.Port != 0 {
		listener, err = web.Listen(0)
	}
	if err != nil {
		return 0, err
	}
	n.server = web.Serve(listener, n.routes())
	return web.Port(listener), nil
}

func (n *node) receive(from int, protocol mesh.Protocol, body []byte) error {
	if protocol != mesh.Pulse {
		return n.peer.Receive(from, protocol, body)
	}
	pulse, err := n.bounds.ReadPulse(body)
	if err == nil {
		n.detector.receive(from, pulse)
	}
	return err
}

func (n *node) obey(command tether.Command) {
	switch {
	case command.Grant != nil:
		n.links.granted(*command.Grant)
		return
	case command.Links != nil:
		n.links.setRates(command.Links.Rates)
		n.detector.setLinks(command.Links.Rates)
		n.host.SetNeighbours(command.Links.Addresses)
	case command.Private != nil:
		n.peer.Do(func(c *core.Core, now units.Seconds) { c.SetPrivate(now, command.Private.Size) })
	case command.Resign:
		n.peer.Do((*core.Core).Resign)
	}
	n.mu.Lock()
	defer n.mu.Unlock()
	n.obeyed++
}

// stop hands in the last records. The sockets go with the process.
func (n *node) stop() {
	if n.disk != nil {
		n.viewings.refresh()
		n.saveCounts()
	}
	n.report(true)
	n.peer.Stop()
}
