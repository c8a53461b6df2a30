package cli

import (
	"encoding/json"
	"fmt"
	"sync"

	"github.com/spf13/cobra"

	"homenet/internal/present/terminal"
	"homenet/internal/site"
)

func newDeviceCommand() *cobra.Command {
	var options site.Options
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "device FOLDER",
		Short: "Run one device, or the origin, of a deployed home",
		Long: "Run the node of one folder that homenet deploy wrote, until Ctrl-C. The nodes may start in any order.\n" +
			"A device serves players on loopback only, and records each viewing in its folder.",
		Example: "  homenet device site/origin\n  homenet device site/tv --unshaped --port 8641",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			defer stopAtHangUp(cmd)()
			ctx := cmd.Context()
			var notes sync.Mutex
			options.Note = func(note string) {
				notes.Lock()
				defer notes.Unlock()
				terminal.Note(cmd.ErrOrStderr(), note)
			}
			options.Ready = func(self site.Member, url string) error { return announceNode(cmd, self, url, asJSON) }
			options.Strategies = ownPolicies(ctx)
			return site.Run(ctx, args[0], options)
		},
	}
	flags := cmd.Flags()
	flags.BoolVar(&options.Unshaped, "unshaped", false, "leave the rates to the real network; admission still believes the scenario's")
	flags.IntVar(&options.Port, "port", 0, "serve players on port `N` of 127.0.0.1 (default: a free one)")
	flags.StringVar(&options.Media, "media", "", "at the origin, the videos are now in `DIR` (default: where they were deployed from)")
	flags.BoolVar(&asJSON, "json", false, "when it is ready, print its name and address as one line of JSON")
	return cmd
}

func announceNode(cmd *cobra.Command, self site.Member, url string, asJSON bool) (err error) {
	switch out := cmd.OutOrStdout(); {
	case asJSON:
		err = json.NewEncoder(out).Encode(map[string]string{"name": self.Name, "url": url})
	case url == "":
		_, err = fmt.Fprintf(out, "The origin listens on %v. Ctrl-C stops it.\n", self.Listen)
	default:
		_, err = fmt.Fprintf(out, "Device %q listens on %v. Its clips are at %s/clips. Ctrl-C stops it.\n", self.Name, self.Listen, url)
	}
	return err
}
