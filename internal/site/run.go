package site

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"homenet/device"
	"homenet/internal/daemon"
	"homenet/internal/daemon/web"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/library/demo"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/viewer"
	"homenet/linkmodel"
)

// saveEvery is how often played.json is brought up to date, and so how much of the links' paces a crash can lose.
const saveEvery = 2 * time.Second

// Options say how to run one node.
type Options struct {
	Unshaped   bool   // leave the rates to the real network
	Media      string // the origin's videos, if they are no longer where they were deployed from
	Port       int    // for players, on loopback; 0 picks a free one
	Strategies []device.Strategy
	// Note is told, a line at a time, of what the user should know. It may be called from any goroutine.
	Note func(string)
	// Ready is called once the node has met the rest of the home, or has waited a few seconds
	// for those that are missing. Until then it can play nothing. The origin has no URL.
	Ready func(self Member, url string) error
}

// runner is the node of one folder.
type runner struct {
	*folder
	options   Options
	config    daemon.Config
	greeter   *greeter
	played    played // in earlier lives
	announced bool
}

// Run runs the node of a folder until the context ends, which is no error.
func Run(ctx context.Context, dir string, options Options) error {
	f, err := readFolder(ctx, dir, options.Strategies)
	if err != nil {
		return err
	}
	held, err := lock(dir)
	if err != nil {
		return err
	}
	defer held.Unlock() //nolint:errcheck // The lock goes with the process.
	r := &runner{folder: f, options: options, greeter: newGreeter(f, options.Note)}
	r.config = daemon.Config{Settings: daemon.NewSettings(f.experiment, f.index), Node: f.node(), Folder: daemon.Folder(dir), Port: options.Port}
	r.config.RealLinks = options.Unshaped
	if err := cmp.Or(r.checkOptions(), r.checkKey(), r.checkPorts()); err != nil {
		return err
	}
	if r.node() == linkmodel.Origin {
		if r.config.Media = cmp.Or(options.Media, r.Media); r.config.Media == "" {
			r.config.Media = filepath.Join(dir, demoFolder)
			defer os.RemoveAll(r.config.Media) //nolint:errcheck // The next start replaces them.
			err = errors.Join(os.RemoveAll(r.config.Media), demo.Write(ctx, r.config.Media))
		}
		if err := cmp.Or(err, r.checkMedia()); err != nil {
			return err
		}
	}
	if r.played, err = f.resumeRecords(options.Note); err != nil {
		return err
	}
	r.played.Unshaped = r.played.Unshaped || options.Unshaped
	for again := true; again && err == nil; {
		again, err = r.live(ctx)
	}
	return err
}

func (r *runner) checkOptions() error {
	isOrigin := r.node() == linkmodel.Origin
	switch medium := r.experiment.Setup.Network.Medium; {
	case medium.OneChannel() && !r.options.Unshaped && !isOrigin:
		return input.Errorf(r.dir, 0, "with the medium %q the links share a channel, which no device can shape alone; "+
			"add --unshaped on a real network, or use `homenet up`", medium)
	case r.options.Media != "" && !isOrigin:
		return input.Errorf("--media", 0, "only the origin has the videos, and this is %s", r.describe(r.node()))
	case r.options.Port != 0 && isOrigin:
		return input.Errorf("--port", 0, "the origin serves no players")
	}
	return nil
}

// checkKey also mends what copying the folder may have done to the key's permissions.
func (r *runner) checkKey() error {
	id, err := readID(r.dir)
	if err != nil {
		return err
	}
	path := filepath.Join(r.dir, keyFile)
	if id != r.member(r.node()).ID {
		return input.Errorf(path, 0, "is not the key that %s gives for %s; copy the whole folder again", nodeFile, r.describe(r.node()))
	}
	info, err := os.Stat(path)
	if err != nil || runtime.GOOS == "windows" || info.Mode().Perm()&0o077 == 0 {
		return err
	}
	if err := os.Chmod(path, 0o600); err != nil {
		return input.Errorf(path, 0, "others can read this private key, and that cannot be changed: %w", errors.Unwrap(err))
	}
	r.options.Note(fmt.Sprintf("Others could read the private key %s. Now only its owner can.", path))
	return nil
}

// checkPorts tries the addresses first, since libp2p's own error does not say what to do.
func (r *runner) checkPorts() error {
	address := r.member(r.node()).Listen
	listener, err := net.Listen("tcp", address.String())
	if err != nil {
		return &input.Error{Source: filepath.Join(r.dir, nodeFile), Cause: r.explainListen(err)}
	}
	defer listener.Close() //nolint:errcheck // It took no call.
	players, err := web.Listen(r.options.Port)
	if err != nil {
		return input.Errorf("--port", 0, "%w; give another, or 0 for any that is free", err)
	}
	return players.Close()
}

// explainListen tells the two usual causes apart by trying any port, as each system has its own error numbers.
func (r *runner) explainListen(cause error) error {
	who, address := r.describe(r.node()), r.member(r.node()).Listen
	other, err := net.Listen("tcp", netip.AddrPortFrom(address.Addr(), 0).String())
	if err != nil {
		return fmt.Errorf("%s is to listen on %v, which is not an address of this machine; run it on its own machine, or change the address and deploy again", who, address)
	}
	_ = other.Close() // it took no call
	if errors.Is(cause, os.ErrPermission) {
		return fmt.Errorf("%s is to listen on %v, and this user may not take that port; choose one above 1023 and deploy again", who, address)
	}
	return fmt.Errorf("%s is to listen on %v, and that port is in use; stop what has it, or change the address and deploy again", who, address)
}

// checkMedia finds at once the videos that have changed or gone since the deployment, which the origin will refuse to serve.
func (r *runner) checkMedia() error {
	videos, err := library.Open(r.config.Media, r.index)
	if err != nil {
		return fmt.Errorf("%w; if the videos have moved, name their folder with --media", err)
	}
	defer videos.Close() //nolint:errcheck // It was only read.
	var changed []string
	for id, clip := range r.index.Clips {
		if videos.ReadAt(id, make([]byte, 1), 0) != nil {
			changed = append(changed, clip.Name)
		}
	}
	const advice = "A copy must keep each file's time, as `rsync -a` does. Otherwise deploy again."
	switch len(changed) {
	case 0:
	case len(r.index.Clips):
		return input.Errorf(r.config.Media, 0, "has none of the videos as they were deployed. %s", advice)
	default:
		r.options.Note(fmt.Sprintf("%d of the videos, such as %q, have changed or gone since they were deployed, and are not served. %s", len(changed), changed[0], advice))
	}
	return nil
}

// live is one life of the node. It reports whether another must follow.
func (r *runner) live(ctx context.Context) (again bool, err error) {
	if err := writeJSON(filepath.Join(r.dir, playedFile), r.played); err != nil {
		return false, err
	}
	settled := make(chan struct{}, 1)
	node, err := r.start(settled)
	if err != nil {
		return false, err
	}
	defer func() {
		node.Stop(viewer.Stopped)
		r.played = r.played.plus(r.roster, node.Host().Paces())
		err = errors.Join(err, writeJSON(filepath.Join(r.dir, playedFile), r.played))
	}()
	ticker := time.NewTicker(saveEvery)
	defer ticker.Stop()
	for saved := node.Host().Paces(); ; {
		select {
		case <-ctx.Done():
			return false, nil
		case <-settled:
			if err := r.announce(node); err != nil {
				return false, err
			}
		case err := <-node.Failed():
			return false, err
		case life := <-r.greeter.outlived:
			if life < node.Life() {
				continue // it was meant for the life before
			}
			r.options.Note("The neighbours knew this node in a later state than its folder has, so it starts again.")
			r.config.LeastLife, r.config.Port = life+1, node.Port()
			return true, nil
		case <-ticker.C:
			if paces := node.Host().Paces(); !maps.Equal(paces, saved) {
				saved = paces
				_ = writeJSON(filepath.Join(r.dir, playedFile), r.played.plus(r.roster, paces)) // the stop tries again, and reports it
			}
		}
	}
}

func (r *runner) announce(node *daemon.Node) error {
	if r.announced {
		return nil
	}
	r.announced = true
	if r.node() == linkmodel.Origin {
		return r.options.Ready(r.member(r.node()), "")
	}
	return r.options.Ready(r.member(r.node()), web.URL(node.Port()))
}

// start starts the node, which says when it has settled on its first view of the home.
func (r *runner) start(settled chan<- struct{}) (*daemon.Node, error) {
	network := r.experiment.Setup.Network
	neighbours := daemon.NeighboursOf(network, r.node(), func(node int) mesh.Address { return r.member(node).address() })
	own := daemon.NewOwnRadio(r.config.Settings, r.node())
	surroundings := daemon.Surroundings{Radio: own, Strategies: r.options.Strategies, Note: r.options.Note}
	if r.options.Unshaped {
		surroundings.Radio = &unshaped{OwnRadio: own, believed: network}
	}
	settle := sync.OnceFunc(func() { settled <- struct{}{} })
	surroundings.Report = func(report daemon.Report) {
		if report.State.Fingerprint != 0 && report.State.Settled {
			settle()
		}
	}
	surroundings.Mesh = func(c *mesh.Config) {
		c.Listen, c.Dropped = r.member(r.node()).Listen, r.greeter.dropped
		c.Real = &mesh.RealNetwork{Greeting: r.greeter.greet, Judge: r.greeter.judge, Stranger: r.greeter.stranger, Rates: neighbours.Rates}
	}
	node, err := daemon.Start(r.config, surroundings)
	if err != nil {
		return nil, err
	}
	r.greeter.begin(node.Life())
	own.Set(neighbours)
	return node, nil
}
