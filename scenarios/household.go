package scenarios

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"homenet/internal/table"
	"homenet/linkmodel"
	"homenet/results"
)

// Link is one direction between two devices, or the broadband line if From is linkmodel.Origin.
type Link struct{ From, To int }

// Household is a scenario's devices and links.
type Household struct {
	Name    string
	Network linkmodel.Network
	// Traces are the live links whose rate varies. Network has their means.
	Traces map[Link]*linkmodel.Trace
	// Reconstructed is true for the UK matrix, which its paper does not print.
	Reconstructed bool
	// Notes say what was assumed, and should be shown to the user.
	Notes []string

	scenario    *Scenario
	given       *linkmodel.Matrix // before scaling, traces and routing
	fileNotes   []string
	names       table.Index
	accessPoint int
}

// Household reads or generates the scenario's links.
func (s *Scenario) Household() (*Household, error) {
	if err := cmp.Or(s.check(), checkDevices(s.Devices)); err != nil {
		return nil, err
	}
	h := &Household{Name: s.Name, scenario: s}
	for _, step := range []func() error{h.findLinks, h.nameDevices, h.connect, h.followTraces} {
		if err := step(); err != nil {
			return nil, err
		}
	}
	h.Notes = append(h.Notes, h.fileNotes...)
	h.noteUnreachable()
	return h, nil
}

func (h *Household) notef(format string, args ...any) {
	h.Notes = append(h.Notes, fmt.Sprintf(format, args...))
}

func (h *Household) findLinks() (err error) {
	switch s := h.scenario; {
	case s.Generated > 0:
		seed := cmp.Or(s.HomeSeed, s.Seed)
		h.given, h.Name = linkmodel.Generate(s.Generated, seed), cmp.Or(s.Name, fmt.Sprintf("generated-%d", s.Generated))
		h.notef("The household is generated from seed %d with an indoor path-loss formula; nobody measured it.", seed)
	case len(s.LinkFiles) > 0:
		h.Name = cmp.Or(s.Name, stem(s.LinkFiles[0]))
		h.given, h.fileNotes, err = linkmodel.Read(s.LinkFiles, linkmodel.ReadOptions{
			Decimal: s.Decimal, Encoding: s.Encoding, Unit: s.LinkUnit, Symmetric: s.Symmetric,
		})
		h.fileNotes = withoutFolders(h.fileNotes, s.LinkFiles...)
	case s.Matrix != nil:
		h.given, h.Name, h.Reconstructed = s.Matrix, cmp.Or(s.Name, "home"), s.Reconstructed
	default:
		uk, err := loadBuiltin(Names()[0])
		if err != nil {
			return err
		}
		h.given, h.Name, h.Reconstructed = uk.Matrix, cmp.Or(s.Name, uk.Name), true
	}
	return err
}

// withoutFolders keeps the layout of a user's disk out of notes, which end up in shared reports.
func withoutFolders(notes []string, paths ...string) []string {
	for _, path := range paths {
		if filepath.Dir(filepath.Clean(path)) == "." || filepath.Base(path) == string(filepath.Separator) {
			continue
		}
		for i := range notes {
			notes[i] = strings.ReplaceAll(notes[i], strings.TrimRight(path, `/\`), filepath.Base(path))
		}
	}
	return notes
}

func checkDevices(devices []Device) error {
	var names table.Index
	for i, d := range devices {
		switch {
		case i == linkmodel.MaxDevices:
			return d.at.errorf("there are more than the limit of %d devices", linkmodel.MaxDevices)
		case d.Name == "":
			return d.at.errorf("a device needs a name")
		case names.Has(d.Name):
			return d.at.errorf("two devices are named %s", table.Quote(d.Name))
		case d.Storage != nil && d.Private != nil && *d.Private > *d.Storage:
			return d.at.errorf("the private space of %s is larger than its storage", table.Quote(d.Name))
		}
		names.Add(d.Name)
	}
	return nil
}

// nameDevices puts the listed devices first, in their order and under their names.
func (h *Household) nameDevices() error {
	listed := h.scenario.Devices
	var known table.Index
	numbered := len(listed) == h.given.Len()
	for id, name := range h.given.Names() {
		known.Add(name)
		numbered = numbered && name == strconv.Itoa(id)
	}
	// A table without names takes those of a full list, unless the list uses its numbers.
	numbered = numbered && !slices.ContainsFunc(listed, func(d Device) bool { return d.Address != "" || known.Has(d.Name) })
	var order []int
	for id, d := range listed {
		if !numbered {
			id = known.Find(cmp.Or(d.Address, d.Name))
		}
		if id < 0 {
			return d.at.errorf("the links have no device %s, only %s; if they call it something else, give that as its address",
				table.Quote(cmp.Or(d.Address, d.Name)), table.List(known.Names()))
		}
		if slices.Contains(order, id) {
			return d.at.errorf("two devices stand for %s", table.Quote(h.given.Name(id)))
		}
		order = append(order, id)
		h.names.Add(d.Name)
	}
	for id, name := range known.Names() {
		if slices.Contains(order, id) {
			continue
		}
		if h.names.Has(name) {
			return h.scenario.errorf("devices", "%s is the name of another device in the links", table.Quote(name))
		}
		order = append(order, id)
		h.names.Add(name)
	}
	if h.names.Has(results.OriginName) {
		return h.scenario.errorf("links", "no device may be named %q, which stands for the video server", results.OriginName)
	}
	if others := h.names.Names()[len(listed):]; len(listed) > 0 && len(others) > 0 {
		h.notef("The links also have %s, which the list of devices leaves out; they get the default storage.", table.List(others))
	}
	named := linkmodel.New(h.names.Names())
	for from := range order {
		for to := range order {
			named.Set(from, to, h.given.Rate(order[from], order[to]))
		}
	}
	h.given = named
	return nil
}

// find returns the number of a named device.
func (h *Household) find(name string) (int, error) {
	if id := h.names.Find(name); id >= 0 {
		return id, nil
	}
	for id, d := range h.scenario.Devices {
		if d.Address != "" && strings.EqualFold(d.Address, name) {
			return id, nil
		}
	}
	return 0, fmt.Errorf("the home has no device %s, only %s", table.Quote(name), table.List(h.names.Names()))
}

// role returns the device that a key names, or else the usual one.
func (h *Household) role(key, name string, usual int) (int, error) {
	if name == "" {
		return usual, nil
	}
	id, err := h.find(name)
	if err != nil {
		return 0, h.scenario.errorf(key, "%w", err)
	}
	return id, nil
}

// link returns a link that may carry video.
func (h *Household) link(from, to string) (link Link, err error) {
	if link.To, err = h.find(to); err != nil {
		return link, err
	}
	if from == results.OriginName {
		if link.From = linkmodel.Origin; link.To != h.Network.Gateway {
			err = fmt.Errorf("the broadband line goes to the gateway, %s", table.Quote(h.given.Name(h.Network.Gateway)))
		}
		return link, err
	}
	switch link.From, err = h.find(from); {
	case err != nil:
		return link, err
	case link.From == link.To:
		return link, fmt.Errorf("%s has no link to itself", table.Quote(from))
	case !h.routes(link.From, link.To):
		return link, fmt.Errorf("with routing ap, a link starts or ends at %s", table.Quote(h.given.Name(h.accessPoint)))
	}
	return link, nil
}

func (h *Household) routes(from, to int) bool {
	return h.scenario.Routing != AccessPoint || from == h.accessPoint || to == h.accessPoint
}

func (h *Household) connect() (err error) {
	s := h.scenario
	h.Network = linkmodel.Network{Broadband: s.Broadband, Medium: s.Medium}
	if h.Network.Gateway, err = h.role("gateway", s.Gateway, 0); err != nil {
		return err
	}
	if h.accessPoint, err = h.role("access-point", s.AccessPoint, h.Network.Gateway); err != nil {
		return err
	}
	h.Network.Links = h.given.Scaled(s.LinkScale).Among(h.routes)
	if s.LinkScale != 1 {
		h.notef("Every wireless link is multiplied by %v; the broadband line is not.", s.LinkScale)
	}
	if s.Routing == AccessPoint {
		h.notef("All video goes through device %s as an access point; the other links are not used.", h.given.Name(h.accessPoint))
	}
	return nil
}

func (h *Household) followTraces() error {
	h.Traces = map[Link]*linkmodel.Trace{}
	for _, t := range h.scenario.LinkTraces {
		link, err := h.link(t.From, t.To)
		if err != nil {
			return t.at.errorf("%w", err)
		}
		if h.Traces[link] != nil {
			return t.at.errorf("this link already has a trace")
		}
		trace, err := linkmodel.ReadTrace(t.File)
		if err != nil {
			return err
		}
		if h.Traces[link] = trace; link.From == linkmodel.Origin {
			h.Network.Broadband = trace.Mean()
		} else {
			h.Network.Links.Set(link.From, link.To, trace.Mean())
		}
		h.notef("The live link %s → %s follows a recorded trace; admission and the simulator believe its mean, %v.", t.From, t.To, trace.Mean())
	}
	return nil
}

func (h *Household) noteUnreachable() {
	var cut []string
	for id, reached := range h.Network.Links.Reach(h.Network.Gateway) {
		if !reached {
			cut = append(cut, h.given.Name(id))
		}
	}
	if len(cut) > 0 {
		h.notef("No path leads from the gateway to %s, whose requests fail unless a cache within reach has the clip.", table.List(cut))
	}
}
