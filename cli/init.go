package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"homenet/internal/input"
	"homenet/internal/script"
	"homenet/scenarios"
)

func newInitCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented scenario or policy to start from",
		Long: "Write a commented scenario file, home.yaml unless named, or print it if FILE is -.\n" +
			"If FILE ends in .star, write a policy instead. It never replaces a file.",
		Example: "  homenet init home.yaml\n  homenet init mine.star",
		Args:    cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := "home.yaml"
			if len(args) > 0 {
				path = args[0]
			}
			if path == "-" {
				_, err := cmd.OutOrStdout().Write(scenarios.Starter())
				return err
			}
			starter, command := scenarios.Starter(), "sim "+shellQuote(path)
			if script.IsFile(path) {
				starter, command = []byte(script.Starter), "sim --policy "+shellQuote(path+",domical-block")
			}
			if err := createFile(path, starter); err != nil {
				return err
			}
			fmt.Fprintf(cmd.OutOrStdout(), "Wrote %s. Edit it, then: homenet %s\n", path, command)
			return nil
		},
	}
}

func createFile(path string, data []byte) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return input.Errorf(path, 0, "it already exists; name another file")
	} else if err != nil {
		return &input.Error{Cause: err}
	}
	_, err = file.Write(data)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(path))
	}
	return nil
}
