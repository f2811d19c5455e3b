package golden

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"example.com/pagelab/scenarios"
)

// After a change that is meant: go run . test --update, and read the diff.
func TestBuiltInScenarios(t *testing.T) {
	for _, info := range scenarios.List() {
		t.Run(info.Name, func(t *testing.T) {
			report, err := Check(filepath.Join("..", "scenarios", info.Name+".lab"), Options{})
			if err != nil {
				t.Fatal(err)
			}
			for _, problem := range report.Problems {
				t.Error(problem)
			}
		})
	}
}

func TestNoGoldenFileIsOrphaned(t *testing.T) {
	files, _ := filepath.Glob("*.golden")
	if len(files) == 0 {
		t.Fatal("found no golden files")
	}
	for _, file := range files {
		if _, ok := scenarios.Read(strings.TrimSuffix(file, ".golden")); !ok {
			t.Errorf("%s has no scenario", file)
		}
	}
}

func TestPath(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "scenarios")
	if err := os.Mkdir(dir, 0o777); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	for scenario, want := range map[string]string{
		"X/scenarios/a.lab":     "X/golden/a.golden",
		"X/scenarios/sub/a.lab": "X/scenarios/sub/a.golden",
		"my-scenarios/a.LAB":    "my-scenarios/a.golden",
		"X/a.b.lab":             "X/a.b.golden",
		"X/a.golden":            "X/a.golden.golden",
		"a.lab":                 "../golden/a.golden",
	} {
		if got := filepath.ToSlash(Path(scenario)); got != want {
			t.Errorf("Path(%q) = %q, want %q", scenario, got, want)
		}
	}
}
