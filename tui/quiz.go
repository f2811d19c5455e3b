package tui

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/pagelab/internal/interp"
	"example.com/pagelab/internal/script"
	"example.com/pagelab/model"
)

// A quiz asks for the result of each line that has an expectation.
type quiz struct {
	marks   map[script.Pos]mark // only the first for a line, so that stepping back earns nothing
	verdict *verdict            // on the step just taken; or nil
	posed   bool                // in a together block: the process is chosen, and its question asked
	nudged  bool                // the user tried once to go on without answering
}

type mark uint8

const (
	skipped mark = iota
	missed
	scored
)

// A verdict is what the quiz says to an answer.
type verdict struct {
	mark     mark
	headline string
	reason   string
}

func newQuiz() *quiz { return &quiz{marks: map[script.Pos]mark{}} }

func (q *quiz) arrive() { q.verdict, q.posed, q.nudged = nil, false, false }

// question returns the line whose result is being asked for, or nil.
func (r *replay) question() *script.Stmt {
	if r.quiz == nil || r.whatIf {
		return nil
	}
	stmt, _ := r.upcoming()
	if stmt == nil || stmt.Expect == nil || len(r.choices()) > 1 && !r.quiz.posed {
		return nil
	}
	return stmt
}

// mark reports whether this was the line's first.
func (q *quiz) mark(stmt *script.Stmt, m mark) bool {
	_, seen := q.marks[stmt.Pos]
	if !seen {
		q.marks[stmt.Pos] = m
	}
	return !seen
}

var errNoAnswer = errors.New(`That is not a result. Answer like 3, heap+1p, true, "text", [0110], EINVAL, SIGSEGV, blocked or ok.`)

// judge marks a guess at a step's result; "" is none. After an error nothing may be shown of the step.
func (q *quiz) judge(before, after *interp.Interp, step *interp.Step, guess string) (*verdict, error) {
	var why interp.Explanation
	if step.Explained {
		why = after.Why()
	}
	result := spoken(step.Stmt) + " gave " + step.Outcome()
	v := &verdict{skipped, "Not answered: " + result + ".", strings.TrimSpace(why.Fact + " " + why.Rule)}
	if guess != "" {
		guess = respell(step.Result, guess)
		// The variables are those from before the step, or "x" would always do for "x = ...".
		right, err := before.Answer(step, guess)
		switch {
		case err != nil:
			return nil, errNoAnswer
		case right && vague(step, guess):
			v.mark, v.headline = missed, guess+" is too vague: "+result+"."
		case right:
			v = &verdict{mark: scored, headline: "Right: " + result + "."}
		default:
			v.mark, v.headline = missed, "Not "+guess+": "+result+"."
		}
	}
	if !q.mark(step.Stmt, v.mark) && guess != "" {
		v.headline += " (Only the first answer counts.)"
	}
	return v, nil
}

// respell lets bytes go without their quotes, and a bitmap without its brackets.
func respell(result model.Result, guess string) string {
	guess = strings.TrimSpace(strings.TrimPrefix(guess, "=>"))
	expect, err := script.ParseExpect("", guess)
	switch {
	case err == nil && expect.Result != "":
		return expect.Result
	case result.Kind == model.Bytes:
		return strconv.Quote(guess)
	case result.Kind == model.Bitmap && strings.Trim(guess, "01") == "":
		return "[" + guess + "]"
	}
	return guess
}

// vague reports whether a guess is a catch-all where the scenario asks for more.
func vague(step *interp.Step, guess string) bool {
	result, expect := step.Result.String(), step.Stmt.Expect
	switch {
	case guess == result || guess == expect.Result || guess == "unspecified":
		return false
	case guess == "ok": // which is all that a call's 0 says
		return result != "0" || !slices.ContainsFunc(interp.Verbs(), func(v interp.Verb) bool {
			return v.Name == step.Stmt.Verb && v.Group != "Probes" && v.Group != "References" && v.Group != "Machine"
		})
	}
	// Any failed call passes for -1.
	return guess == "fails" || step.Result.Kind == model.Failed && expect.Expr == nil
}

func (q *quiz) count(m mark) (n int) {
	for _, got := range q.marks {
		if got == m {
			n++
		}
	}
	return n
}

func (q *quiz) summary() string {
	summary := fmt.Sprintf("Score: %d of %d", q.count(scored), len(q.marks))
	if n := q.count(skipped); n > 0 {
		summary += fmt.Sprintf(", with %d not answered", n)
	}
	return summary + "."
}
