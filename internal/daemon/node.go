// Package daemon is one node of a standing home, a device or the origin, whether
// `homenet up` started it or it runs alone. It puts a peer on a real clock, a libp2p
// host and a store on disk, and keeps the node's key, count of lives and records in
// a folder. A device also serves players over HTTP. Its Radio is all that it knows of the world.
package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"homenet/device"
	"homenet/engine"
	"homenet/internal/clock"
	"homenet/internal/daemon/store"
	"homenet/internal/daemon/web"
	"homenet/internal/library"
	"homenet/internal/peer"
	"homenet/internal/peer/core"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/pulse"
	"homenet/internal/peer/topology"
	"homenet/internal/peer/viewer"
	"homenet/internal/playback"
	"homenet/linkmodel"
	"homenet/media"
	"homenet/units"
)

// timing suits a host on which a message takes a millisecond, and now and then a hundred times that.
func timing() core.Timing { return core.Timing{Settle: 0.03, Answer: 1.5, Lease: 15, Resolution: 0.05} }

const (
	// hostTimeout is how long a dial or a write to a neighbour may take.
	hostTimeout = 10 * time.Second
	// quietFor is how long one kind of trouble is not mentioned again.
	quietFor = time.Minute
)

// Config is all that a node is told. It can be sent as JSON.
type Config struct {
	Settings Settings
	Node     int // a device, or linkmodel.Origin
	Folder   Folder
	Media    string // the origin's videos

	Port    int  // on which a device serves players; 0 picks a free one
	AnyPort bool // so does a Port that is taken

	Started   time.Time     // the times of requests count from it; zero is the node's own start
	LeastLife topology.Life // for a node whose folder may have lost count
	RealLinks bool          // the rates are left to a real network
}

// Surroundings are what a node needs of the program that runs it. Only the Radio must be set.
type Surroundings struct {
	Radio      Radio
	Strategies []device.Strategy // the program's own policies
	// Mesh may adjust the libp2p host before it listens.
	Mesh func(*mesh.Config)
	// Note is told of what the user should know.
	Note func(string)
	// Report is told how the node stands, a few times a second. It must not call the node.
	Report func(Report)

	listen func(port int) (net.Listener, error) // for tests on a virtual clock, which a socket would hold up
}

// Node is a running node. It is safe for concurrent use.
type Node struct {
	config Config
	around Surroundings
	life   topology.Life
	setup  *engine.Setup
	pieces *store.Pieces
	clock  *clock.Clock
	base   units.Seconds // the clock's time at Config.Started

	host     *mesh.Host
	peer     *peer.Peer
	ready    chan struct{} // closed when the peer may be given frames
	received atomic.Int64  // bytes of frames
	diskJobs *jobs
	reporter reporter

	media *library.Folder // the origin's only

	// These are a device's only.
	device *device.Device
	disk   *store.Disk
	counts counts
	server *http.Server
	port   int

	cancel context.CancelFunc
	failed chan error

	notesMu sync.Mutex
	notedAt map[string]time.Time // by kind
}

// Start starts a node, and returns once it listens.
func Start(config Config, around Surroundings) (*Node, error) {
	ctx, cancel := context.WithCancel(context.Background())
	config.Started = cmp.Or(config.Started, time.Now())
	n := &Node{
		config: config, around: around, clock: clock.Real(ctx), cancel: cancel, diskJobs: startJobs(ctx),
		ready: make(chan struct{}), failed: make(chan error, 1), notedAt: map[string]time.Time{},
	}
	n.base = n.clock.Now() - units.Seconds(time.Since(config.Started).Seconds())
	if err := n.start(); err != nil {
		n.release()
		return nil, err
	}
	go every(ctx, beatTime, n.peer.Beat)
	go every(ctx, beatTime, n.reportIfDue)
	if n.disk != nil {
		go every(ctx, time.Second, n.doChores)
	}
	return n, nil
}

const beatTime = time.Duration(float64(pulse.Tick) * float64(time.Second))

func every(ctx context.Context, interval time.Duration, f func()) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for range ticker.C {
		if ctx.Err() != nil {
			return
		}
		f()
	}
}

func (n *Node) start() (err error) {
	n.setup, n.pieces, err = n.config.Settings.open()
	if err != nil {
		return err
	}
	if id := n.config.Node; id < linkmodel.Origin || id >= n.setup.Devices() {
		return fmt.Errorf("the home has no device number %d", id)
	}
	key, err := n.identify()
	if err != nil {
		return err
	}
	config, err := n.configurePeer()
	if err != nil {
		return err
	}
	n.host, err = mesh.Listen(n.configureHost(key))
	if err != nil {
		return err
	}
	config.Transport, config.Full = n.host, n.host.Full
	n.peer = peer.New(config)
	n.around.Radio.Start(n.clock, func(found Neighbours) {
		n.peer.SetLinks(found.Rates)
		n.host.SetNeighbours(found.Addresses)
	})
	close(n.ready)
	if n.disk != nil {
		err = n.servePlayers()
	}
	if err == nil {
		n.beginRecords()
	}
	return err
}

// identify finds the node's key and life. A disk that takes neither does not keep it from running.
func (n *Node) identify() (mesh.Key, error) {
	key, keyErr := n.config.Folder.Key()
	if key == nil {
		return nil, keyErr
	}
	life, lifeErr := n.config.Folder.nextLife(n.config.LeastLife)
	if err := cmp.Or(keyErr, lifeErr); err != nil {
		n.note("disk", fmt.Sprintf("it cannot save who it is: %v", err))
	}
	n.life = life
	return key, nil
}

func (n *Node) configureHost(key mesh.Key) mesh.Config {
	config := mesh.Config{
		Key: key, Timeout: hostTimeout,
		Receive: func(from int, protocol mesh.Protocol, body []byte) error {
			<-n.ready
			n.received.Add(int64(len(body)))
			return n.peer.Receive(from, protocol, body)
		},
		Ended: func(from int, protocol mesh.Protocol) { n.peer.HungUp(from, protocol) },
		Room:  func(to int) { n.peer.Room(to) },
	}
	if n.around.Mesh != nil {
		n.around.Mesh(&config)
	}
	return config
}

// configurePeer opens the node's store, and returns all of the peer's configuration but its transport.
func (n *Node) configurePeer() (config peer.Config, err error) {
	id, settings := n.config.Node, n.config.Settings
	strategy, err := settings.Policy.Strategy(n.around.Strategies...)
	if err != nil {
		return config, err
	}
	config = peer.Config{
		Config: core.Config{
			Node: id, Life: n.life, Admission: n.setup.Admission, Rules: playback.NewRules(n.setup, strategy), Strategy: strategy,
			Chunks: n.chunker(), Timing: timing(), Pins: true, Flow: core.Eager{},
		},
		Devices: n.setup.Devices(), Clock: n.clock, Links: n.around.Radio, Disk: n.diskJobs.add, Trouble: n.trouble,
		Detector: &pulse.Config{Node: id, Life: n.life, Network: n.setup.Network},
	}
	if id == linkmodel.Origin {
		n.media, err = library.Open(n.config.Media, settings.Index)
		config.Store = store.Origin{Pieces: n.pieces, Folder: n.media}
		return config, err
	}
	n.disk, err = store.Open(string(n.config.Folder), n.pieces, n.setup.Storage[id].Cache())
	if err != nil {
		return config, err
	}
	n.device = n.newDevice(strategy)
	config.Device, config.Store, config.Delay = n.device, n.disk, store.NewDelay(n.disk)
	config.Viewer = &viewer.Config{Device: id, Catalog: n.setup.Catalog, Spool: n.disk, Buffer: n.setup.Buffer, Base: n.base}
	return config, n.device.Err()
}

// newDevice makes the cache from what is on disk, less what no longer fits.
func (n *Node) newDevice(strategy device.Strategy) *device.Device {
	alone := device.Layout{Network: n.setup.Network, Ranking: []int{n.config.Node}}
	alone.Network.Links, alone.Network.Broadband = linkmodel.New(alone.Network.Links.Names()), 0
	home := n.setup.NewHome(alone)
	n.loadCounts(home)
	found := n.disk.Cached()
	strategy.Preload = func(int) []media.BlockSet { return found }
	config := n.setup.Config(n.config.Node)
	config.Cold = false // a cold start is an empty disk
	d := device.New(config, home, strategy)
	for clip, blocks := range found {
		if len(blocks) > 0 {
			n.disk.Keep(media.ClipID(clip), d.Stored(media.ClipID(clip)))
		}
	}
	return d
}

func (n *Node) servePlayers() error {
	listen := web.Listen
	if n.around.listen != nil {
		listen = n.around.listen
	}
	listener, err := listen(n.config.Port)
	if err != nil && n.config.AnyPort {
		listener, err = listen(0)
	}
	if err != nil {
		return err
	}
	n.server, n.port = web.Serve(listener, n.routes()), web.Port(listener)
	return nil
}

// Address returns where the node's libp2p host listens.
func (n *Node) Address() mesh.Address { return n.host.Address() }

// Host returns the node's libp2p host.
func (n *Node) Host() *mesh.Host { return n.host }

// Port returns where a device serves players. It is 0 at the origin.
func (n *Node) Port() int { return n.port }

// Life returns which of the node's starts this is.
func (n *Node) Life() topology.Life { return n.life }

// Failed gives the *device.PolicyError of a policy that has failed. The node should then be stopped.
func (n *Node) Failed() <-chan error { return n.failed }

// SetPrivate resizes a device's private space.
func (n *Node) SetPrivate(size units.Bytes) {
	n.peer.SetPrivate(size)
	n.diskJobs.await()
}

// Resign ends admission on this device, if it runs here.
func (n *Node) Resign() { n.peer.Resign() }

// Stop ends the open viewings for a cause, completes the records, and frees all that the node has.
func (n *Node) Stop(cause viewer.Cause) {
	if n.disk != nil {
		n.peer.EndViewings(cause)
		n.diskJobs.await()
	}
	n.endRecords()
	if n.disk != nil {
		n.saveCounts()
	}
	n.peer.Stop()
	n.peer.Inspect(func() {}) // which only waits for the input that is under way, and so for the last of the disk's jobs to be added
	n.diskJobs.await()
	n.release()
}

// release frees as much as has been started. Nothing can be done about what will not close.
func (n *Node) release() {
	n.cancel()
	if n.server != nil {
		_ = n.server.Close()
	}
	if n.disk != nil {
		_ = n.disk.Close()
	}
	if n.host != nil {
		_ = n.host.Close()
	}
	if n.media != nil {
		_ = n.media.Close()
	}
}

func (n *Node) doChores() {
	n.disk.Sweep(n.peer.State().Want)
	n.saveCounts()
	if err := n.disk.Failure(); err != nil {
		n.note("disk", fmt.Sprintf("it cannot write to its disk, so it plays without caching: %v", err))
	}
}

func (n *Node) trouble(err error) {
	if policy := new(device.PolicyError); errors.As(err, &policy) {
		n.failed <- err // the peer reports only one
		return
	}
	n.note("trouble", err.Error())
}

// note tells the user of something, but not of one kind again and again.
func (n *Node) note(kind, text string) {
	n.notesMu.Lock()
	defer n.notesMu.Unlock()
	if n.around.Note != nil && time.Since(n.notedAt[kind]) > quietFor {
		n.notedAt[kind] = time.Now()
		n.around.Note(text)
	}
}
