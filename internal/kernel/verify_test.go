package kernel

import (
	"fmt"
	"runtime"
	"testing"

	"example.com/pagelab/internal/interp"
	"example.com/pagelab/internal/source"
)

var noOptions interp.Options

// hostOrSkip wants a kernel on which the model's results are known to hold.
func hostOrSkip(t *testing.T) *Host {
	t.Helper()
	host, err := FindHost()
	if err != nil {
		t.Skip(err)
	}
	var major int
	if fmt.Sscanf(host.Release, "%d.", &major); major < 6 || runtime.GOARCH != "amd64" {
		t.Skipf("the model is of Linux 6 on x86-64, and this is %s on %s", host.Release, runtime.GOARCH)
	}
	return host
}

func inline(text string) source.Scenario { return source.Scenario{Name: "test.lab", Text: text} }

func findings(t *testing.T, host *Host, text string) (all []Finding) {
	t.Helper()
	err := host.Verify(t.Context(), inline(text), noOptions, func(f Finding) error {
		all = append(all, f)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return all
}
