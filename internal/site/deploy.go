package site

import (
	"errors"
	"fmt"
	"io/fs"
	"net"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"homenet/internal/daemon"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
)

// MaxDevices is the most devices in a site. Neighbours exchange heartbeats, and each folder lists every node.
const MaxDevices = 64

// Plan is a home that is to be deployed.
type Plan struct {
	Experiment *scenarios.Standing
	Index      *library.Index
	Media      string // the origin's folder, as an absolute path; empty for the demo clips
	NewKeys    bool   // replace the keys of an earlier deployment
	Cold       bool   // empty its caches and counts
	Note       func(string)
}

// deployment is a Plan on its way into a site.
type deployment struct {
	Plan
	site    string
	common  common
	members []Member
	earlier map[string]Member // by name, as the site's folders list them
}

// Deploy writes a folder for each node, and returns the nodes, the origin first.
// Of an earlier deployment it keeps the keys, the caches and the ports that it chose.
func Deploy(site string, plan Plan) ([]Member, error) {
	files, err := newCommon(plan.Experiment, plan.Index)
	if err != nil {
		return nil, err
	}
	d := &deployment{Plan: plan, site: site, common: files, earlier: map[string]Member{}}
	for _, step := range []func() error{d.nameMembers, d.readEarlier, d.keepKeys, d.chooseAddresses} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	for _, m := range d.members {
		if err := os.MkdirAll(d.dir(m), 0o700); err != nil {
			return nil, input.Errorf(site, 0, "cannot be written: %w", errors.Unwrap(err))
		}
		held, err := lock(d.dir(m))
		if err != nil {
			return nil, err
		}
		defer held.Unlock() //nolint:errcheck // The lock goes with the process.
	}
	for _, step := range []func() error{d.shelveRecords, d.makeKeys, d.write} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	d.noteLimits()
	return d.members, nil
}

func (d *deployment) dir(m Member) string { return filepath.Join(d.site, m.Folder()) }

// has reports whether a folder of the site is that of one of the nodes.
func (d *deployment) has(folder string) bool {
	return slices.ContainsFunc(d.members, func(m Member) bool { return m.Folder() == folder })
}

func (d *deployment) nameMembers() error {
	if devices := d.Experiment.Setup.Devices(); devices > MaxDevices {
		return input.Errorf("", 0, "a deployed home has at most %d devices, not %d", MaxDevices, devices)
	}
	if _, err := daemon.NewSettings(d.Experiment, d.Index).Model(); err != nil {
		return &input.Error{Source: d.Media, Cause: err}
	}
	owners := map[string]string{} // some systems ignore case in a folder's name
	for _, name := range append([]string{results.OriginName}, d.Experiment.Setup.Network.Links.Names()...) {
		m := Member{Name: name}
		if other, taken := owners[strings.ToLower(m.Folder())]; taken {
			return input.Errorf("", 0, "%q and %q would share the folder %s; rename one", other, name, d.dir(m))
		}
		owners[strings.ToLower(m.Folder())] = name
		d.members = append(d.members, m)
	}
	return nil
}

// readEarlier learns what the site's folders say, and refuses to write in a folder of the user's.
func (d *deployment) readEarlier() error {
	if info, err := os.Stat(d.site); err == nil && !info.IsDir() {
		return input.Errorf(d.site, 0, "is not a folder; choose another --out")
	}
	for _, m := range d.members {
		r, err := readRoster(d.dir(m))
		switch {
		case errors.Is(err, fs.ErrNotExist):
			err = checkUnused(d.dir(m))
		case err == nil && r.Name != m.Name:
			err = input.Errorf(d.dir(m), 0, "is the folder of %q, not of %q; move it away", r.Name, m.Name)
		case err == nil:
			for _, known := range r.Members {
				d.earlier[known.Name] = known
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkUnused allows only what a deployment that was cut short leaves behind.
func checkUnused(dir string) error {
	entries, _ := os.ReadDir(dir) // it is usually not there
	if slices.ContainsFunc(entries, func(entry os.DirEntry) bool { return entry.Name() != lockFile && entry.Name() != keyFile }) {
		return input.Errorf(dir, 0, "has other files and is not a node's folder; choose another --out")
	}
	return nil
}

func (d *deployment) keepKeys() error {
	if d.NewKeys {
		return nil
	}
	for i, m := range d.members {
		_, deployed := d.earlier[m.Name]
		id, err := readID(d.dir(m))
		switch {
		case errors.Is(err, fs.ErrNotExist) && deployed:
			return input.Errorf(d.dir(m), 0, "was deployed before, and its key is not here; copy its folder back, or give every node a new key with --new-keys")
		case err != nil && !errors.Is(err, fs.ErrNotExist):
			return err
		}
		d.members[i].ID = id
	}
	return nil
}

func (d *deployment) makeKeys() error {
	for i, m := range d.members {
		if m.ID != "" {
			continue
		}
		if err := os.RemoveAll(filepath.Join(d.dir(m), keyFile)); err != nil {
			return err
		}
		_, err := daemon.Folder(d.dir(m)).Key()
		if err == nil {
			d.members[i].ID, err = readID(d.dir(m))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// chooseAddresses gives a node that has no listen address its earlier port on loopback, or else a free one.
func (d *deployment) chooseAddresses() error {
	listens, err := d.Experiment.Listens()
	if err != nil {
		return err
	}
	for i, m := range d.members {
		if before := d.earlier[m.Name].Listen; !listens[i].IsValid() && before.Addr().IsLoopback() && !slices.Contains(listens, before) {
			listens[i] = before
		}
	}
	for i := range d.members {
		for !listens[i].IsValid() {
			free, err := freePort()
			if err != nil {
				return err
			}
			if !slices.Contains(listens, free) {
				listens[i] = free
			}
		}
		d.members[i].Listen = listens[i]
	}
	return nil
}

func freePort() (netip.AddrPort, error) {
	listener, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		return netip.AddrPort{}, err
	}
	address, err := netip.ParseAddrPort(listener.Addr().String())
	return address, errors.Join(err, listener.Close())
}

// write begins each folder with node.json, so that a deployment which is cut short can be made again.
func (d *deployment) write() error {
	for _, m := range d.members {
		dir, r := d.dir(m), roster{Format: Format, Kind: kind, Name: m.Name, Members: d.members}
		if r.node() == linkmodel.Origin {
			r.Media = d.Media
		}
		if err := writeJSON(filepath.Join(dir, nodeFile), r); err != nil {
			return err
		}
		if err := d.common.write(dir); err != nil {
			return err
		}
		if d.Cold {
			if err := daemon.Folder(dir).EmptyCache(); err != nil {
				return err
			}
		}
	}
	return nil
}

// noteLimits says what of the scenario a real network cannot do.
func (d *deployment) noteLimits() {
	var local []string
	for _, m := range d.members {
		if m.Listen.Addr().IsLoopback() {
			local = append(local, fmt.Sprintf("%q", m.Name))
		}
	}
	switch {
	case len(local) == len(d.members):
		d.Note("Every node listens on loopback, so all must run on this machine. For others, give each device a `listen` address and the origin `origin-listen`.")
	case len(local) > 0:
		d.Note("These listen on loopback, where no other machine can reach them: " + strings.Join(local, ", ") + ".")
	}
	if d.Experiment.Setup.Network.Medium.OneChannel() {
		d.Note("The links share a channel, which no node can shape alone, so each device needs --unshaped.")
	}
	if len(d.Experiment.Setup.Events) > 0 {
		d.Note("The scenario's events do not take place in a deployed home.")
	}
	if len(d.Experiment.Traces) > 0 {
		d.Note("A link that has a trace keeps that trace's mean rate in a deployed home.")
	}
	for _, name := range nodeFolders(d.site) {
		if !d.has(name) {
			d.Note(fmt.Sprintf("%s is no longer part of the home, and was left as it was.", filepath.Join(d.site, name)))
		}
	}
}
