package daemon

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"

	"homenet/admission"
	"homenet/internal/daemon/web"
	"homenet/internal/library"
	"homenet/internal/peer/viewer"
	"homenet/media"
	"homenet/units"
)

// maxLabel is how much of a player's agent and token is kept.
const maxLabel = 200

func (n *Node) routes() http.Handler {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /clips", n.listClips)
	mux.HandleFunc("GET /clips/{path...}", n.serveResource)
	mux.Handle("GET /metrics", n.metricsHandler())
	mux.Handle("GET /{$}", http.RedirectHandler("/clips", http.StatusFound))
	return web.AllowLocalPages(mux)
}

func (n *Node) listClips(w http.ResponseWriter, _ *http.Request) {
	w.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(w).Encode(web.Clips(n.config.Settings.Index)) // it fails only if the client has gone
}

func (n *Node) serveResource(w http.ResponseWriter, r *http.Request) {
	resource, found := n.config.Settings.Index.Resource(r.PathValue("path"))
	if !found {
		http.Error(w, "there is no such clip; /clips lists them", http.StatusNotFound)
		return
	}
	if n.setup.IsBox(n.config.Node) {
		http.Error(w, "this device has no viewer (watches: false), so it serves only the other devices", http.StatusForbidden)
		return
	}
	who := viewer.Player{Agent: shorten(r.UserAgent()), Token: shorten(r.URL.Query().Get("viewing"))}
	header := w.Header()
	header.Set("Content-Type", resource.ContentType)
	header.Set("ETag", n.entityTag(resource))
	header.Set("Cache-Control", "no-store") // a browser's own cache would hide the home's
	if strings.Contains(r.Header.Get("Range"), ",") {
		r.Header.Del("Range") // no player asks for several ranges at once, and a server may answer with the whole
	}
	if resource.Parts == nil {
		n.sawPlaylist(who, resource)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(resource.Text))
		return
	}
	reply := &heldReply{ResponseWriter: w}
	content := &content{node: n, request: r, reply: reply, player: who, resource: resource}
	defer content.closeReader()
	http.ServeContent(reply, r, "", time.Time{}, content)
	if errors.Is(content.err, errUnserved) && !reply.begun {
		header.Del("Content-Range")
		header.Del("ETag")
		http.Error(w, content.err.Error(), http.StatusServiceUnavailable)
		return
	}
	reply.begin()
}

func (n *Node) sawPlaylist(who viewer.Player, playlist library.Resource) {
	if web.IsMasterPlaylist(playlist) {
		n.peer.SawMaster(who)
	} else {
		n.peer.SawPlaylist(who, playlist.Path)
	}
}

func shorten(label string) string { return strings.Clone(label[:min(len(label), maxLabel)]) }

// entityTag changes whenever a resource's bytes do.
func (n *Node) entityTag(resource library.Resource) string {
	sum := sha256.New()
	sum.Write(resource.Text)
	for _, part := range resource.Parts {
		fmt.Fprintln(sum, n.pieces.Key(media.ClipID(part.Clip)), int64(part.From), int64(part.To))
	}
	return fmt.Sprintf(`"%x"`, sum.Sum(nil)[:12])
}

// heldReply holds a status back until the first byte, so that a request which nobody can serve can still get a 503.
type heldReply struct {
	http.ResponseWriter
	status int
	begun  bool
}

func (h *heldReply) WriteHeader(status int) { h.status = status }

func (h *heldReply) begin() {
	if !h.begun && h.status != 0 {
		h.ResponseWriter.WriteHeader(h.status)
	}
	h.begun = true
}

// sendHeader does not wait for the first byte. When ffmpeg jumps, it keeps its old request, and so that booking, until the new one has its header.
func (h *heldReply) sendHeader() {
	h.begin()
	_ = http.NewResponseController(h.ResponseWriter).Flush() // if the client has gone, the next write fails too
}

// Write passes each piece on as it comes.
func (h *heldReply) Write(p []byte) (int, error) {
	h.begin()
	count, err := h.ResponseWriter.Write(p)
	if err != nil {
		return count, err
	}
	return count, http.NewResponseController(h.ResponseWriter).Flush()
}

// content is a resource as http.ServeContent wants it. Nothing is fetched until the first Read.
type content struct {
	node     *Node
	request  *http.Request
	reply    *heldReply
	player   viewer.Player
	resource library.Resource

	at, end units.Bytes
	reader  *reader
	err     error
}

func (c *content) Seek(offset int64, whence int) (int64, error) {
	c.at = units.Bytes(offset) + map[int]units.Bytes{io.SeekCurrent: c.at, io.SeekEnd: c.resource.Size()}[whence]
	return int64(c.at), nil
}

func (c *content) Read(p []byte) (count int, err error) {
	if c.end == 0 {
		// ServeContent has by now said how much it will send, and no more is to be fetched.
		length, _ := strconv.ParseInt(c.reply.Header().Get("Content-Length"), 10, 64)
		c.end = c.at + units.Bytes(length)
	}
	for count == 0 && c.err == nil {
		if c.reader == nil && !c.openReader() {
			return 0, io.EOF
		}
		count, c.err = c.reader.Read(p)
		if errors.Is(c.err, io.EOF) {
			c.closeReader()
			c.err = nil
		}
	}
	c.at += units.Bytes(count)
	return count, c.err
}

// openReader starts on the part of the resource that has the next byte, and reports whether there is one.
func (c *content) openReader() bool {
	var start units.Bytes
	for _, part := range c.resource.Parts {
		end := start + part.To - part.From
		if c.at < min(end, c.end) {
			bytes := admission.Range{From: part.From + c.at - start, To: part.From + min(end, c.end) - start}
			c.reader = c.node.watch(c.request.Context(), c.player, media.ClipID(part.Clip), bytes, c.reply.sendHeader)
			return true
		}
		start = end
	}
	return false
}

func (c *content) closeReader() {
	if c.reader != nil {
		c.reader.Close()
		c.reader = nil
	}
}
