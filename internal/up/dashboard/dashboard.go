// Package dashboard serves a standing home's page and its state, takes its events and its players' figures,
// and simulates its viewings under other policies.
package dashboard

import (
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"sync"

	"homenet/internal/daemon/web"
	"homenet/internal/up"
	"homenet/scenarios"
)

// maxBody is the most that a POST may carry.
const maxBody = 16 << 10

type dashboard struct {
	home       *up.Home
	experiment *scenarios.Standing
	simulating sync.Mutex
}

// New returns the dashboard's routes.
func New(home *up.Home, experiment *scenarios.Standing) http.Handler {
	d := &dashboard{home: home, experiment: experiment}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /state", d.state)
	mux.HandleFunc("GET /library", d.library)
	mux.HandleFunc("POST /events", d.event)
	mux.HandleFunc("POST /player", d.player)
	mux.HandleFunc("POST /simulate", d.simulate)
	routePage(mux)
	return mux
}

func (d *dashboard) state(w http.ResponseWriter, _ *http.Request) { writeJSON(w, d.home.Snapshot()) }

// library lists what can be played.
func (d *dashboard) library(w http.ResponseWriter, _ *http.Request) {
	writeJSON(w, struct {
		Clips   []web.Clip `json:"clips"`
		Masters []string   `json:"masters"`
	}{d.home.Clips(), d.home.MasterPlaylists()})
}

func writeJSON[T any](w http.ResponseWriter, value T) {
	w.Header().Set("Content-Type", "application/json")
	w.Header().Set("Cache-Control", "no-store")
	_ = json.NewEncoder(w).Encode(value) // it fails only if the client has gone
}

func (d *dashboard) event(w http.ResponseWriter, r *http.Request) {
	text, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBody))
	if err != nil {
		http.Error(w, "the event: "+err.Error(), http.StatusBadRequest)
		return
	}
	event, err := d.experiment.ReadEvent(text)
	if err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	switch err := d.home.Apply(r.Context(), event); {
	case errors.Is(err, up.ErrStopped):
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
	case err != nil:
		http.Error(w, err.Error(), http.StatusInternalServerError)
	default:
		w.WriteHeader(http.StatusNoContent)
	}
}
