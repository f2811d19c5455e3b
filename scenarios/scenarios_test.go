package scenarios

import (
	"slices"
	"testing"
)

func TestEveryScenarioHasAHeading(t *testing.T) {
	for _, info := range List() {
		if !slices.Contains(topics, info.Topic) || info.Summary == "" {
			t.Errorf(`%s.lab must start with "# Topic: summary", with one of %q`, info.Name, topics)
		}
	}
}

func TestTheTourComesFirst(t *testing.T) {
	if first := List()[0]; first.Topic != "Tour" {
		t.Errorf("the list starts with %s", first.Name)
	}
}

func TestReadKnowsOnlyBuiltInNames(t *testing.T) {
	known := List()[0].Name
	for name, want := range map[string]bool{known: true, known + ".lab": false, "../scenarios/" + known: false, "": false} {
		if _, ok := Read(name); ok != want {
			t.Errorf("Read(%q) reports %v", name, ok)
		}
	}
}
