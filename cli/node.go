package cli

import (
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"homenet/internal/daemon"
)

// nodeCommand is what `homenet up` runs for each device and for the origin.
const nodeCommand = "node"

func newNodeCommand() *cobra.Command {
	return &cobra.Command{
		Use: nodeCommand, Hidden: true, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error {
			// Ctrl-C reaches every process of the terminal, and the launcher ends this one in good order.
			signal.Ignore(os.Interrupt)
			signal.Reset(syscall.SIGTERM)
			// A home is many small processes, which need neither every core nor much room for garbage.
			runtime.GOMAXPROCS(min(runtime.GOMAXPROCS(0), 4))
			debug.SetGCPercent(50)
			return daemon.Run(os.Stdin, os.Stdout)
		},
	}
}
