package cli

import (
	"os"
	"os/signal"
	"runtime"
	"runtime/debug"
	"syscall"

	"homenet/internal/up/tether"

	"github.com/spf13/cobra"
)

// nodeCommand is what `homenet up` runs for each device and for the origin.
const nodeCommand = "node"

func newNodeCommand() *cobra.Command {
	return &cobra.Command{
		Use: nodeCommand, Hidden: true, Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			// Ctrl-C and a hang-up reach every process of the terminal, and the launcher ends this one in good order.
			signal.Ignore(os.Interrupt, syscall.SIGHUP)
			signal.Reset(syscall.SIGTERM)
			// A home is many small processes, which need neither every core nor much room for garbage.
			runtime.GOMAXPROCS(min(runtime.GOMAXPROCS(0), 4))
			debug.SetGCPercent(50)
			return tether.RunNode(os.Stdin, os.Stdout, ownPolicies(cmd.Context()))
		},
	}
}
