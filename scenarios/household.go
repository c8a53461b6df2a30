package scenarios

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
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
	for _, step := range []func() error{h.findLinks, h.nameDevices, h.connect, h.followTraces, h.orderDevices} {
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

// link returns a link that may carry video.
func (h *Household) link(from, to string) (link Link, err error) {
	link.To, err = h.find(to)
	if err != nil {
		return link, err
	}
	if from == results.OriginName {
		link.From = linkmodel.Origin
		if link.To != h.Network.Gateway {
			err = fmt.Errorf("the broadband line goes to the gateway, %s", table.Quote(h.given.Name(h.Network.Gateway)))
		}
		return link, err
	}
	link.From, err = h.find(from)
	switch {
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
	return h.scenario.Routing != AccessPoint || from == h.accessPoint || to == h.accessPoint || !h.Network.Wireless(from, to)
}

func (h *Household) connect() (err error) {
	s := h.scenario
	h.Network = linkmodel.Network{Links: h.given, Broadband: s.Broadband, Medium: s.Medium, CollisionCost: s.CollisionCost}
	h.Network.Channels, err = h.findChannels()
	if err != nil {
		return err
	}
	h.Network.Gateway, err = h.role("gateway", s.Gateway, 0)
	if err != nil {
		return err
	}
	h.accessPoint, err = h.role("access-point", s.AccessPoint, h.Network.Gateway)
	if err != nil {
		return err
	}
	h.Network.Links = h.Network.Scaled(s.LinkScale).Links.Among(h.routes)
	h.noteUnusualLinks()
	return nil
}

func (h *Household) noteUnusualLinks() {
	s := h.scenario
	unscaled, routed := "the broadband line is not", "All video"
	if slices.ContainsFunc(s.Channels, func(c Channel) bool { return c.Name == linkmodel.Wired }) {
		unscaled, routed = "the wires and the broadband line are not", "Except over wires, all video"
	}
	if s.LinkScale != 1 {
		h.notef("Every wireless link is multiplied by %v; %s.", s.LinkScale, unscaled)
	}
	if s.Routing == AccessPoint {
		h.notef("%s goes through device %s as an access point; the other links are not used.", routed, h.given.Name(h.accessPoint))
	}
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
		h.Traces[link] = trace
		if link.From == linkmodel.Origin {
			h.Network.Broadband = trace.Mean()
		} else {
			h.Network.Links.Set(link.From, link.To, trace.Mean())
		}
		h.notef("The live link %s → %s follows a recorded trace; admission and the simulator believe its mean, %v.",
			t.From, t.To, trace.Mean())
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
