package cli

import (
	"fmt"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"example.com/pagelab/scenarios"
)

func listCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "list",
		Short: "List the built-in scenarios",
		Long:  "List the built-in scenarios, one a line: name, topic and summary.",
		Example: `  pagelab list
  pagelab list | grep Semaphores`,
		Args:              noArguments,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			table := tabwriter.NewWriter(cmd.OutOrStdout(), 0, 0, 2, ' ', 0)
			for _, info := range scenarios.List() {
				fmt.Fprintf(table, "%s\t%s\t%s\n", info.Name, info.Topic, info.Summary)
			}
			return table.Flush()
		},
	}
}
