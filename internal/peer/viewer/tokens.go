package viewer

import (
	"slices"

	"homenet/units"
)

// Player is who makes a request.
type Player struct {
	Agent string
	Token string // what it calls its viewing, if anything
}

// tokens names the requests for HLS segments, whose addresses have no token. A segment takes the token with
// which its playlist was last asked for, and a playlist the token of a master playlist just before it.
type tokens struct {
	askedBy  map[string]Player // by the playlist's name
	master   Player
	masterAt units.Seconds
}

func (t *tokens) name(who Player, clip string) Player {
	if asker := t.askedBy[clip]; who.Token == "" && who.Agent == asker.Agent {
		return asker
	}
	return who
}

// SawMaster notes that a player has asked for a playlist of playlists.
func (w *Viewer) SawMaster(now units.Seconds, who Player) {
	w.tokens.master, w.tokens.masterAt = who, now
}

// SawPlaylist notes that a player has asked for the playlist of a clip.
func (w *Viewer) SawPlaylist(now units.Seconds, who Player, clip string) {
	master := w.tokens.master
	// The master's player may turn to another of its renditions for as long as it plays.
	playing := now < w.tokens.masterAt+linger || slices.ContainsFunc(w.open, func(v *viewing) bool { return v.player == master })
	if who.Token == "" && who.Agent == master.Agent && playing {
		who = master
	}
	w.tokens.askedBy[clip] = who
}
