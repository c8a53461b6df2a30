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

// AllowLocalPages lets a page that came from loopback make any GET and read the answer. The dashboard is on
// another port than the devices, and a player in a page sends headers of its own, such as Range and CMCD's.
func AllowLocalPages(handler http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		answer, origin := w.Header(), r.Header.Get("Origin")
		answer.Add("Vary", "Origin")
		if page, err := url.Parse(origin); err != nil || !isLoopback(page.Host) {
			handler.ServeHTTP(w, r)
			return
		}
		answer.Set("Access-Control-Allow-Origin", origin)
		if r.Method != http.MethodOptions {
			answer.Set("Access-Control-Expose-Headers", "Accept-Ranges, Content-Length, Content-Range, Date, ETag")
			handler.ServeHTTP(w, r)
			return
		}
		answer.Add("Vary", "Access-Control-Request-Headers")
		answer.Set("Access-Control-Allow-Methods", "GET, HEAD")
		answer.Set("Access-Control-Allow-Headers", r.Header.Get("Access-Control-Request-Headers"))
		answer.Set("Access-Control-Max-Age", "600")
		w.WriteHeader(http.StatusNoContent)
	})
}
