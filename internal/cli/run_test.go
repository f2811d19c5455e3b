package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// BenchmarkRun gives the cost of one command, from its text to its transcript.
func BenchmarkRun(b *testing.B) {
	for _, flag := range []string{"--json=false", "--json"} {
		for name, body := range map[string]func(n int) string{
			"lines": func(n int) string { return strings.Repeat("storew p 1\n", n) },
			"loop":  func(n int) string { return fmt.Sprintf("repeat %d i\nstorew p i\nend", n) },
		} {
			b.Run(name+flag, func(b *testing.B) {
				path := filepath.Join(b.TempDir(), "a.lab")
				os.WriteFile(path, []byte("p = mmap 1p\n"+body(b.N)), 0o666)
				root := rootCommand(io.Discard)
				root.SetArgs([]string{"run", flag, path})
				b.ReportAllocs()
				b.ResetTimer()
				if err := root.Execute(); err != nil {
					b.Fatal(err)
				}
			})
		}
	}
}
