package model_test

import (
	"fmt"
	"log"

	"example.com/pagelab/model"
)

// A course grades an exercise on copy on write: what will each process read
// after the child's store, and how many pages are copied?
func Example() {
	answers := map[string]string{"parent reads": `"old"`, "child reads": `"new"`, "copies": "4"}

	m, err := model.New(model.Defaults("linux"))
	if err != nil {
		log.Fatal(err)
	}
	flags := func(names ...string) (value int64) {
		for _, name := range names {
			bit, _ := m.Constant(name)
			value |= bit
		}
		return value
	}
	const parent = 1
	size := 4 * m.PageSize()
	heap := uint64(m.Mmap(parent, 0, size, flags("PROT_READ", "PROT_WRITE"), flags("MAP_PRIVATE", "MAP_ANONYMOUS"), -1, 0).Value)
	m.Touch(parent, heap, size, true)
	m.Store(parent, heap, "old")
	child := int(m.Fork(parent).Value)
	m.Store(child, heap, "new")
	copies, _ := m.Count("copies")

	grade := func(question string, right any) {
		if answers[question] == fmt.Sprint(right) {
			fmt.Printf("%s: right\n", question)
		} else {
			fmt.Printf("%s: %v, not %s\n", question, right, answers[question])
		}
	}
	grade("parent reads", m.Load(parent, heap, 3))
	grade("child reads", m.Load(child, heap, 3))
	grade("copies", copies)
	// Output:
	// parent reads: right
	// child reads: right
	// copies: 1, not 4
}

// Belady's anomaly: under FIFO, a fourth frame costs a fault more.
func ExampleMachine_Refs() {
	var refs []model.Ref
	for _, page := range []uint64{1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5} {
		refs = append(refs, model.Ref{Page: page})
	}
	for _, frames := range []int{3, 4} {
		config := model.Defaults("lab")
		config.Policy, config.Frames = "fifo", frames
		m, err := model.New(config)
		if err != nil {
			log.Fatal(err)
		}
		read, _ := m.Constant("PROT_READ")
		addr := uint64(m.Mmap(1, 0, 6*m.PageSize(), read, 0, -1, 0).Value)
		fmt.Println(frames, "frames:", m.Refs(1, addr, refs), "faults")
	}
	// Output:
	// 3 frames: 9 faults
	// 4 frames: 10 faults
}

// A clone answers "what if" without harm to the original.
func ExampleMachine_Clone() {
	m, err := model.New(model.Defaults("bsd"))
	if err != nil {
		log.Fatal(err)
	}
	whatIf := m.Clone()
	fmt.Println(whatIf.Store(1, 0, "null"), whatIf.State(1), m.State(1))
	// Output: SIGSEGV killed running
}
