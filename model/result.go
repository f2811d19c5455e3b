package model

import (
	"strconv"
	"strings"
)

// A Kind is a sort of result.
type Kind uint8

// The kinds of result, with the field that holds each.
const (
	OK      Kind = iota // nothing to return
	Number              // Value
	Address             // Value
	Bool                // Value is 1 or 0
	Bytes               // Text
	Bitmap              // Text has a 0 or 1 for each page
	Failed              // Text is an errno such as EINVAL, or a Plan 9 error string
	Fault               // Text is SIGSEGV, SIGBUS, SIGKILL or trap
	Blocked             // the process sleeps; a later Result reports how its call ended
	Skipped             // the process is blocked, has ended or does not exist
	State               // Text is the state of a process, as a scenario's probe gives it
)

// A Result is how an operation ended.
type Result struct {
	Kind        Kind
	Value       int64
	Text        string
	Length      uint64   // how many bytes Mmap mapped
	Unspecified bool     // the system's manual leaves this result open
	Woke        []Wakeup // the blocked calls that this operation ended
}

// A Wakeup is the end of a call that had blocked.
type Wakeup struct {
	PID    int
	Result Result
}

// String returns the result as scenarios write it.
func (r Result) String() string {
	switch r.Kind {
	case Number:
		return strconv.FormatInt(r.Value, 10)
	case Address:
		return "0x" + strconv.FormatUint(uint64(r.Value), 16)
	case Bool:
		return strconv.FormatBool(r.Value != 0)
	case Bytes:
		return strconv.Quote(r.Text)
	case Bitmap:
		return "[" + r.Text + "]"
	case Failed, Fault:
		if strings.Contains(r.Text, " ") {
			return "error " + strconv.Quote(r.Text)
		}
		return r.Text
	case State:
		return r.Text
	case Blocked:
		return "blocked"
	case Skipped:
		return "skipped"
	}
	return "ok"
}
