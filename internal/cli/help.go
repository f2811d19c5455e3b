package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"
)

// addHelp adds cobra's help and completion commands, made to treat a wrong
// argument as the mistake that it is for every other command.
func addHelp(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	help, _, _ := root.Find([]string{"help"})
	help.Use, help.Short = "help [COMMAND]", "Describe a command"
	help.Long, help.Example = help.Short+".", "  pagelab help test"
	help.Args = func(_ *cobra.Command, args []string) error {
		if cmd, _, _ := root.Find(args); cmd == root {
			return noCommand(root, args)
		}
		return nil
	}

	root.InitDefaultCompletionCmd()
	completion, _, _ := root.Find([]string{"completion"})
	completion.Use, completion.Short = "completion SHELL", "Print a script that completes commands and scenarios in a shell"
	completion.Long = completion.Short + ".\nThe help of each shell's command says how to install it."
	completion.Example = "  source <(pagelab completion bash)\n  pagelab completion fish | source"
	completion.Args = cobra.ArbitraryArgs
	completion.RunE = func(cmd *cobra.Command, _ []string) error {
		var shells []string
		for _, shell := range cmd.Commands() {
			shells = append(shells, shell.Name())
		}
		slices.Sort(shells)
		return misuse(cmd, "completion needs one of %s", strings.Join(shells, ", "))
	}
}
