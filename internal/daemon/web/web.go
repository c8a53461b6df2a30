// Package web holds what the standing home's HTTP servers share: they listen on
// loopback, and answer only to loopback's own names.
package web

import (
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"
)

// Listen opens a port on 127.0.0.1. Port 0 picks a free one.
func Listen(port int) (net.Listener, error) {
	return net.Listen("tcp4", fmt.Sprintf("127.0.0.1:%d", port))
}

// Port returns a listener's port.
func Port(listener net.Listener) int { return listener.Addr().(*net.TCPAddr).Port }

// URL returns the address of the server on a port.
func URL(port int) string { return fmt.Sprintf("http://127.0.0.1:%d", port) }

// Serve answers requests until the server that it returns is closed. It refuses
// a POST from another site's page, and a foreign Host, which is how such a page
// would read from it after pointing its own name at 127.0.0.1.
func Serve(listener net.Listener, handler http.Handler) *http.Server {
	handler = http.NewCrossOriginProtection().Handler(handler)
	server := &http.Server{
		ReadHeaderTimeout: 10 * time.Second, IdleTimeout: time.Minute, MaxHeaderBytes: 64 << 10,
		Handler: http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			w.Header().Set("X-Content-Type-Options", "nosniff")
			if !isLoopback(r.Host) {
				http.Error(w, "this server answers only to 127.0.0.1 and localhost", http.StatusForbidden)
				return
			}
			handler.ServeHTTP(w, r)
		}),
	}
	go server.Serve(listener) //nolint:errcheck // It ends only by being closed.
	return server
}

// isLoopback ignores the port, so that a forwarded one works too.
func isLoopback(host string) bool {
	if name, _, err := net.SplitHostPort(host); err == nil {
		host = name
	}
	return host == "127.0.0.1" || host == "::1" || strings.EqualFold(host, "localhost")
}
