package peer

import (
	"homenet/admission"
	"homenet/internal/peer/viewer"
	"homenet/units"
)

// This file is the peer's viewer, for a device that has real players. Each method is the viewer's of that name, at the clock's time.

// Reader is one open request of a player. Only one goroutine may use it.
type Reader struct {
	peer   *Peer
	reader *viewer.Reader // nil if the peer had stopped, and then never used
}

// Open begins a request. The Reader must be closed.
func (p *Peer) Open(request viewer.Request) *Reader {
	r := &Reader{peer: p}
	p.do(func(now units.Seconds) { r.reader = p.viewer.Open(now, request) })
	return r
}

// Next says what to do for the next bytes. A peer that has stopped says to wait.
func (r *Reader) Next() (step viewer.Step, piece admission.Range) {
	r.peer.do(func(now units.Seconds) { step, piece = r.reader.Next(now) })
	return step, piece
}

// Gave says that the player has been given its part of a piece.
func (r *Reader) Gave(piece admission.Range) {
	r.peer.do(func(now units.Seconds) { r.reader.Gave(now, piece) })
}

// Missed says that a piece was damaged or gone.
func (r *Reader) Missed(piece admission.Range) {
	r.peer.do(func(now units.Seconds) { r.reader.Missed(now, piece) })
}

// Close ends the request.
func (r *Reader) Close() { r.peer.do(func(now units.Seconds) { r.reader.Close(now) }) }

// SawMaster notes that a player has asked for a playlist of playlists.
func (p *Peer) SawMaster(who viewer.Player) {
	p.do(func(now units.Seconds) { p.viewer.SawMaster(now, who) })
}

// SawPlaylist notes that a player has asked for the playlist of a clip.
func (p *Peer) SawPlaylist(who viewer.Player, clip string) {
	p.do(func(now units.Seconds) { p.viewer.SawPlaylist(now, who, clip) })
}

// Urgent reports whether a request has begun or ended since the last News.
func (p *Peer) Urgent() (urgent bool) {
	p.Inspect(func() { urgent = p.viewer.Urgent() })
	return urgent
}

// News returns the viewings that have closed since the last call, and the open ones that may have changed.
func (p *Peer) News() (closed []viewer.Record, open []viewer.Progress) {
	p.do(func(now units.Seconds) { closed, open = p.viewer.News(now) })
	return closed, open
}

// Totals sums up the viewings so far.
func (p *Peer) Totals() (totals viewer.Totals) {
	p.do(func(now units.Seconds) { totals = p.viewer.Totals(now) })
	return totals
}

// EndViewings ends every viewing where it stands.
func (p *Peer) EndViewings(cause viewer.Cause) {
	p.do(func(now units.Seconds) { p.viewer.Stop(now, cause) })
}
