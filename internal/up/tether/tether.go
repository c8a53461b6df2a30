// Package tether is what the launcher and one of its processes say to each other,
// over the process's standard input and output. The launcher plays the physical
// world and reads the records; nothing that a peer decides passes through here.
package tether

import (
	"homenet/internal/daemon"
	"homenet/internal/peer/mesh"
	"homenet/internal/peer/viewer"
	"homenet/internal/shaper"
	"homenet/units"
)

// Command goes to a process. It has one of its fields set, and the first has Start.
type Command struct {
	Start      *Start
	Neighbours *daemon.Neighbours
	Private    *Private
	Resign     bool
	Grant      *Grant
	// Stop says why the process is to end. It also ends when its input does.
	Stop viewer.Cause
}

// Start makes a process a node.
type Start struct {
	Config []byte // a daemon.Config as JSON, which is the one form that it has
	// SharedAir says that the launcher times every link, as it must where they share one budget.
	SharedAir bool
}

// Private resizes a device's private space.
type Private struct{ Size units.Bytes }

// Grant says that the parcel of a Transmit has crossed its link, or never will.
type Grant struct {
	Serial  uint64
	Busy    units.Seconds
	Crossed bool
}

// Report comes from a process. It has one of its fields set.
type Report struct {
	Hello    *Hello
	Fatal    *Fatal
	Note     string
	Node     *daemon.Report
	Obeyed   bool // one more command, other than a grant; the report before this one shows it
	Transmit *Transmit
	Withdraw *shaper.Tag
}

// Hello says that a node has started, and where it listens.
type Hello struct {
	Address mesh.Address
	Port    int // for players; 0 at the origin
}

// Fatal says that a node could not start, or that its policy has failed.
type Fatal struct {
	Cause   string
	IsInput bool // it is a fault in what the user gave
}

// Transmit asks for a parcel's airtime.
type Transmit struct {
	Serial  uint64
	To      int
	Tag     shaper.Tag
	Size    units.Bytes
	Slack   units.Seconds // until it is due
	Playing bool
}
