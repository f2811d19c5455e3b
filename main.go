// Pagelab is a virtual-memory laboratory for the terminal.
package main

import (
	"os"

	"example.com/pagelab/internal/cli"
)

func main() {
	os.Exit(cli.Main(os.Args[1:]))
}
