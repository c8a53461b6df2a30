package web

import (
	"bytes"
	"net/http"
	"net/url"

	"homenet/internal/library"
)

// IsMasterPlaylist reports whether a resource is an HLS playlist of other playlists.
func IsMasterPlaylist(resource library.Resource) bool {
	return bytes.Contains(resource.Text, []byte("\n#EXT-X-STREAM-INF:"))
}

// AllowLocalPages lets a page that came from loopback read an answer. The dashboard is on
// another port than the devices, and without this Chromium will not play HLS with byte ranges there.
func AllowLocalPages(answer http.Header, r *http.Request) {
	answer.Add("Vary", "Origin")
	origin := r.Header.Get("Origin")
	page, err := url.Parse(origin)
	if err == nil && isLoopback(page.Host) {
		answer.Set("Access-Control-Allow-Origin", origin)
	}
}
