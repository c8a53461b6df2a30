// Package site is a home whose nodes each run by themselves, on a real network.
// Deploy writes a folder for each node, Start runs the node of one folder, and
// Report joins what they recorded. The node is that of package daemon.
//
// A site is a folder of these folders, and nothing else. Each has:
//
//	node.json       the format's version, this node's name, and every node's peer id and address
//	scenario.yaml   the home's settings, with inputs/ for the files that they name
//	catalog.json    the origin's videos
//	key             this node's private key
//	lock
//	played.json     what its records were made under, and how its links fared
//
// The daemon keeps the rest there: the cache, the counts and the records.
package site

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"net/netip"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"

	"homenet/device"
	"homenet/internal/daemon/store"
	"homenet/internal/input"
	"homenet/internal/library"
	"homenet/internal/outdir"
	"homenet/internal/peer/mesh"
	"homenet/linkmodel"
	"homenet/results"
	"homenet/scenarios"
)

// Format is the version of the folders that this release writes.
const Format = 1

const (
	nodeFile    = "node.json"
	catalogFile = "catalog.json"
	keyFile     = "key"
	lockFile    = "lock"
	playedFile  = "played.json"
	demoFolder  = "demo"
	kind        = "homenet-node"
)

// Member is a node as the others know it.
type Member struct {
	Name   string         `json:"name"`
	ID     peer.ID        `json:"id"`
	Listen netip.AddrPort `json:"listen"`
}

func (m Member) address() mesh.Address {
	return mesh.Address{ID: m.ID, IP: m.Listen.Addr(), Port: int(m.Listen.Port())}
}

// Folder returns the name of a node's folder: its own name, if every system allows that.
func (m Member) Folder() string {
	if strings.ContainsAny(m.Name, `/\:*?"<>|`) || strings.Trim(m.Name, ". ") != m.Name || len(m.Name) > 100 {
		return outdir.Slug(m.Name)
	}
	return m.Name
}

// roster is node.json.
type roster struct {
	Format  int      `json:"format"`
	Kind    string   `json:"kind"`
	Name    string   `json:"name"`
	Media   string   `json:"media,omitempty"` // the origin's folder; without one it serves the demo clips
	Members []Member `json:"nodes"`           // the origin, and then the devices
}

func (r *roster) member(node int) Member { return r.Members[node-linkmodel.Origin] }

func (r *roster) place(name string) int {
	return slices.IndexFunc(r.Members, func(m Member) bool { return m.Name == name })
}

// node returns the number of the node whose roster this is.
func (r *roster) node() int { return r.place(r.Name) + linkmodel.Origin }

func (r *roster) describe(node int) string {
	if node == linkmodel.Origin {
		return "the origin"
	}
	return fmt.Sprintf("device %q", r.member(node).Name)
}

// readRoster's error wraps fs.ErrNotExist if dir is not a node's folder.
func readRoster(dir string) (*roster, error) {
	path := filepath.Join(dir, nodeFile)
	var mark struct {
		Format int
		Kind   string
	}
	if err := readJSON(path, &mark); err != nil {
		return nil, err
	}
	switch {
	case mark.Kind != kind || mark.Format < 1:
		return nil, input.Errorf(path, 0, "was not written by `homenet deploy`")
	case mark.Format > Format:
		return nil, input.Errorf(path, 0, "has format %d, and this homenet reads up to %d; use a newer homenet", mark.Format, Format)
	}
	r := &roster{}
	if err := readJSON(path, r); err != nil {
		return nil, err
	}
	incomplete := func(m Member) bool {
		return m.Name == "" || m.ID == "" || m.Listen.Port() == 0 || m.Listen.Addr().IsUnspecified()
	}
	if r.place(r.Name) < 0 || r.place(results.OriginName) != 0 || slices.ContainsFunc(r.Members, incomplete) {
		return nil, input.Errorf(path, 0, "is damaged: it must list the origin and then the devices, each with a name, an id and an address")
	}
	return r, nil
}

// folder is one node's folder, as read.
type folder struct {
	*roster
	dir        string
	index      *library.Index
	experiment *scenarios.Standing
	terms      terms
	stamp      string // of its deployment
}

func readFolder(ctx context.Context, dir string, own []device.Strategy) (*folder, error) {
	r, err := readRoster(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, notANode(dir)
	}
	if err != nil {
		return nil, err
	}
	f := &folder{roster: r, dir: dir, index: &library.Index{}}
	if err := readJSON(filepath.Join(dir, catalogFile), f.index); err != nil {
		return nil, err
	}
	if err := checkIndex(f.index); err != nil {
		return nil, input.Errorf(filepath.Join(dir, catalogFile), 0, "is damaged: %w", err)
	}
	scenario, err := scenarios.LoadWith(filepath.Join(dir, scenarios.FileName), own...)
	if err != nil {
		return nil, err
	}
	if f.experiment, err = scenario.BuildStanding(ctx, store.Clips(f.index)); err != nil {
		return nil, err
	}
	if !slices.EqualFunc(r.Members[1:], f.experiment.Setup.Network.Links.Names(), func(m Member, name string) bool { return m.Name == name }) {
		return nil, input.Errorf(dir, 0, "its %s and %s list different devices; deploy the home again", nodeFile, scenarios.FileName)
	}
	return f, f.sumUp()
}

func (f *folder) sumUp() error {
	saved, err := newCommon(f.experiment, f.index)
	if err != nil {
		return err
	}
	found, err := saved.in(f.dir)
	if err != nil {
		return err
	}
	f.stamp = found.stamp(f.index)
	f.terms, err = newTerms(saved, f.index)
	return err
}

func notANode(dir string) error {
	if _, err := os.Stat(dir); err != nil {
		return input.Errorf(dir, 0, "there is no such folder; `homenet deploy` writes one for each node")
	}
	if nodes := nodeFolders(dir); len(nodes) > 0 {
		return input.Errorf(dir, 0, "is a whole site; name one node's folder, such as %s", filepath.Join(dir, nodes[0]))
	}
	return input.Errorf(dir, 0, "is not a node's folder, as it has no %s; `homenet deploy` writes one for each node", nodeFile)
}

// checkIndex makes the numbers of a catalogue safe to use as places in it.
func checkIndex(index *library.Index) error {
	if len(index.Clips) == 0 {
		return errors.New("it lists no clip")
	}
	for _, clip := range index.Clips {
		if clip.Size <= 0 || clip.Length <= 0 || len(clip.Segments) != len(clip.SegmentLengths) {
			return fmt.Errorf("clip %q lacks a size or a length", clip.Name)
		}
	}
	for _, resource := range index.Resources {
		for _, part := range resource.Parts {
			if part.Clip < 0 || part.Clip >= len(index.Clips) || part.From < 0 || part.From > part.To || part.To > index.Clips[part.Clip].Size {
				return fmt.Errorf("%q lies outside the clips", resource.Path)
			}
		}
	}
	return nil
}

// nodeFolders lists the names of a site's folders.
func nodeFolders(site string) (names []string) {
	entries, _ := os.ReadDir(site) // what cannot be read has none
	for _, entry := range entries {
		if exists(filepath.Join(site, entry.Name(), nodeFile)) {
			names = append(names, entry.Name())
		}
	}
	return names
}

// Is reports whether dir is a site, or one node's folder.
func Is(dir string) bool { return len(nodeFolders(dir)) > 0 || exists(filepath.Join(dir, nodeFile)) }

// lock keeps every other process out of a node's folder.
func lock(dir string) (*flock.Flock, error) {
	lock := flock.New(filepath.Join(dir, lockFile))
	locked, err := lock.TryLock()
	switch {
	case err != nil:
		return nil, input.Errorf(dir, 0, "cannot be locked: %w", err)
	case !locked:
		return nil, input.Errorf(dir, 0, "another homenet process is using this folder; stop it first")
	}
	return lock, nil
}

// readID returns the peer id of a folder's key. It never makes one, as the other nodes would not know it.
func readID(dir string) (peer.ID, error) {
	path := filepath.Join(dir, keyFile)
	data, err := os.ReadFile(path)
	if err != nil {
		return "", &input.Error{Source: path, Cause: errors.Unwrap(err)}
	}
	key, err := crypto.UnmarshalPrivateKey(data)
	if err != nil {
		return "", input.Errorf(path, 0, "is damaged; copy it again, or deploy the home with --new-keys")
	}
	return peer.IDFromPrivateKey(key)
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

func readJSON[T any](path string, value *T) error {
	data, err := os.ReadFile(path)
	if err != nil {
		return &input.Error{Source: path, Cause: errors.Unwrap(err)}
	}
	// An editor on Windows may add a byte order mark.
	if err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\ufeff")), value); err != nil {
		return input.Errorf(path, 0, "is damaged: %w", err)
	}
	return nil
}

func writeJSON[T any](path string, value T) error {
	data, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		return err
	}
	return outdir.ReplaceBytes(path, 0o644, append(data, '\n'))
}
