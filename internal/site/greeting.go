package site

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/peer"

	"homenet/internal/peer/mesh"
	"homenet/internal/peer/topology"
)

// maxStrangers is how many unknown keys are named. Anyone who can reach the port can make more.
const maxStrangers = 20

var errRefused = errors.New("it was refused")

// greeting is what two neighbours say before any frame.
type greeting struct {
	Terms terms `json:"terms"`
	I     start `json:"i"`
	You   start `json:"you"` // as the speaker last knew the listener
}

// start is one start of a node's process.
type start struct {
	Life  topology.Life `json:"life"`
	Token string        `json:"token"`
}

// repeats reports whether a start has a life that an earlier one used, as it does once its folder has been wiped or restored.
// The others would then take all that it says for old news.
func (s start) repeats(earlier start) bool { return s.Token != earlier.Token && s.Life <= earlier.Life }

// greeter decides which neighbours a node talks to, and tells the user once of each change.
type greeter struct {
	folder   *folder
	note     func(string)
	outlived chan topology.Life // a life of this node that a neighbour has known, and its folder has not

	mu        sync.Mutex
	own       start
	known     map[int]start
	said      map[int]string
	strangers map[peer.ID]bool
}

func newGreeter(f *folder, note func(string)) *greeter {
	return &greeter{
		folder: f, note: note, outlived: make(chan topology.Life, 1),
		known: map[int]start{}, said: map[int]string{}, strangers: map[peer.ID]bool{},
	}
}

// begin must be called before the node is told of any neighbour.
func (g *greeter) begin(life topology.Life) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.own = start{Life: life, Token: rand.Text()}
}

func (g *greeter) greet(node int) []byte {
	g.mu.Lock()
	defer g.mu.Unlock()
	text, _ := json.Marshal(greeting{Terms: g.folder.terms, I: g.own, You: g.known[node]}) // strings and whole numbers always can be
	return text
}

func (g *greeter) judge(node int, text []byte) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	var theirs greeting
	if json.Unmarshal(text, &theirs) != nil || theirs.I.Life == 0 {
		g.sayLocked(node, "Refused %s: its greeting makes no sense. It may run another release of homenet.")
		return errRefused
	}
	if cause := g.folder.terms.differences(theirs.Terms); cause != "" {
		g.sayLocked(node, "Refused %s: %s. Copy every node's folder from the same `homenet deploy`.", cause)
		return errRefused
	}
	if g.own.repeats(theirs.You) && theirs.You.Life < math.MaxUint16 {
		select {
		case g.outlived <- theirs.You.Life:
		default:
		}
		return errRefused
	}
	if theirs.I.repeats(g.known[node]) {
		return errRefused // it has just been told so, and will start again
	}
	g.known[node] = theirs.I
	g.sayLocked(node, "Met %s.")
	return nil
}

func (g *greeter) dropped(node, _ int, cause error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	switch {
	case errors.Is(cause, errRefused), errors.Is(cause, mesh.ErrNoNeighbour), errors.Is(cause, mesh.ErrNotReading), errors.Is(cause, context.Canceled):
	case errors.Is(cause, mesh.ErrNotGreeted) && g.known[node] == start{}:
		g.sayLocked(node, "Waiting for %s, which hangs up when called. If that lasts, it does not know this node's key.")
	default:
		g.sayLocked(node, "Waiting for %s at %v.", g.folder.member(node).Listen)
	}
}

func (g *greeter) stranger(ip string, id peer.ID) {
	g.mu.Lock()
	defer g.mu.Unlock()
	// A neighbour is turned away too, for the moment in which this node is starting or stopping.
	ours := slices.ContainsFunc(g.folder.Members, func(m Member) bool { return m.ID == id })
	if g.strangers[id] || len(g.strangers) == maxStrangers || ours {
		return
	}
	g.strangers[id] = true
	g.note(fmt.Sprintf("Refused a stranger at %s: its key %s is not in %s.", ip, id, filepath.Join(g.folder.dir, nodeFile)))
}

// sayLocked takes a format whose first verb is for the neighbour.
func (g *greeter) sayLocked(node int, format string, args ...any) {
	text := fmt.Sprintf(format, append([]any{g.folder.describe(node)}, args...)...)
	if g.said[node] != text {
		g.said[node] = text
		g.note(text)
	}
}
