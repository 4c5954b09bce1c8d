// Command jfa-pipe factors and clusters texts, vectors or the rows of a table as
// one step of a data pipeline. Run "jfa-pipe help" for its commands.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"
	"time"

	"jfa-pipe/internal/fault"
	"jfa-pipe/internal/printable"
)

const (
	exitFailed = 1 // a retry may help
	exitUsage  = 2 // it will not
	exitSignal = 128
)

// cleanupTime bounds the wait after a signal: a command that is blocked on a
// silent pipe never sees its context end.
const cleanupTime = 2 * time.Second

func main() {
	// The runtime's own failures, such as running out of memory, would exit with 2 and so blame the input.
	debug.SetTraceback("crash")
	// A closed pipe becomes a write error, so that temporary files are removed.
	signal.Ignore(syscall.SIGPIPE)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)

	ctx, cancel := context.WithCancel(context.Background())
	done := make(chan error, 1)
	go func() { done <- run(ctx, os.Args[1:]) }()

	var caught os.Signal
	select {
	case err := <-done:
		os.Exit(exitCode(err))
	case caught = <-signals:
		cancel()
	}
	select {
	case err := <-done:
		if err == nil {
			os.Exit(0) // The output was complete before the signal took effect.
		}
	case <-signals:
	case <-time.After(cleanupTime):
	}
	fmt.Fprintln(os.Stderr, "jfa-pipe: interrupted")
	os.Exit(exitSignal + int(caught.(syscall.Signal)))
}

// run executes one command line.
func run(ctx context.Context, args []string) (err error) {
	// An uncaught panic exits with 2, which would blame the user's input.
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v\n%s", cause, debug.Stack())
		}
	}()
	app := newApp()
	args, err = arrange(app, args, os.Getenv)
	if err != nil {
		return err
	}
	return app.RunContext(ctx, append([]string{app.Name}, args...))
}

// exitCode prints err, if any, and returns the status that it calls for.
func exitCode(err error) int {
	if err == nil {
		return 0
	}
	message := err.Error()
	if errors.Is(err, syscall.EPIPE) {
		message = "standard output was closed before everything was written"
	}
	fmt.Fprintln(os.Stderr, "jfa-pipe:", printable.Lines(message))
	if fault.IsInput(err) {
		return exitUsage
	}
	return exitFailed
}
