package dashboard

import (
	"embed"
	"net/http"
	"path"
)

//go:embed page
var page embed.FS

// contentPolicy lets the page load its own files, and video from the devices' ports, and nothing else.
// Trusted types make the browser refuse any script that would treat text as markup.
const contentPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"media-src http://127.0.0.1:* http://localhost:*; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; " +
	"require-trusted-types-for 'script'"

// contentTypes does not rely on the system's table, which on some machines calls a script plain text.
var contentTypes = map[string]string{
	".html": "text/html; charset=utf-8",
	".css":  "text/css; charset=utf-8",
	".js":   "text/javascript; charset=utf-8",
	".svg":  "image/svg+xml",
}

// routePage gives each of the page's files a route of its own.
func routePage(mux *http.ServeMux) {
	mux.Handle("GET /{$}", pageFile("index.html"))
	files, _ := page.ReadDir("page") // it is embedded
	for _, file := range files {
		mux.Handle("GET /"+file.Name(), pageFile(file.Name()))
	}
}

func pageFile(name string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
		w.Header().Set("Content-Security-Policy", contentPolicy)
		w.Header().Set("Cache-Control", "no-cache")
		http.ServeFileFS(w, r, page, "page/"+name)
	}
}
