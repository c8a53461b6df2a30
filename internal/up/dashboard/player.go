package dashboard

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"homenet/internal/up"
	"homenet/units"
)

// The most that a player may report. They keep sums over a run from overflowing.
const (
	longestWait = 7 * units.Day
	mostStalls  = 1_000_000
)

func (d *dashboard) player(w http.ResponseWriter, r *http.Request) {
	figures, err := readFigures(http.MaxBytesReader(w, r.Body, maxBody))
	if err != nil {
		http.Error(w, "the player's figures: "+err.Error(), http.StatusBadRequest)
		return
	}
	if !d.home.ReportPlayer(r.Context(), figures) {
		http.Error(w, "no open viewing has that token", http.StatusNotFound)
		return
	}
	w.WriteHeader(http.StatusNoContent)
}

func readFigures(body io.Reader) (up.PlayerFigures, error) {
	figures := up.PlayerFigures{Startup: -1} // so that a missing one is refused, not taken for 0
	text, err := io.ReadAll(body)
	if err != nil {
		return figures, err
	}
	if !json.Valid(text) || !bytes.HasPrefix(bytes.TrimSpace(text), []byte("{")) {
		return figures, errors.New(`they must be one JSON object, such as {"token": "a", "startup_s": 0.4, "stalls": 0, "stalled_s": 0}`)
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&figures)
	if wrongType, is := errors.AsType[*json.UnmarshalTypeError](err); is {
		return figures, fmt.Errorf("%s cannot be this %s", wrongType.Field, wrongType.Value)
	}
	if err != nil {
		return figures, err
	}
	return figures, checkFigures(figures)
}

func checkFigures(figures up.PlayerFigures) error {
	switch {
	case figures.Token == "":
		return errors.New("token must name the viewing")
	case figures.Startup < 0 || figures.Startup > longestWait:
		return fmt.Errorf("startup_s must be given, from 0 to %.0f", float64(longestWait))
	case figures.Stalled < 0 || figures.Stalled > longestWait:
		return fmt.Errorf("stalled_s must be from 0 to %.0f", float64(longestWait))
	case figures.Stalls < 0 || figures.Stalls > mostStalls:
		return fmt.Errorf("stalls must be from 0 to %d", mostStalls)
	case (figures.Stalls == 0) != (figures.Stalled == 0):
		return errors.New("stalls and stalled_s must both be 0, or both above it")
	}
	return nil
}
