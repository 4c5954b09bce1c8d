package main

import (
	"flag"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
	"github.com/xrash/smetrics"

	"jfa-pipe/internal/fault"
)

// arrange rewrites a command line as COMMAND FLAGS -- INPUTS, the only order
// that urfave/cli parses, and adds the flags set by JFA_ variables. It rejects
// what the library would answer with a page of help on standard output.
func arrange(app *cli.App, args []string, getenv func(string) string) ([]string, error) {
	if len(args) == 0 {
		return nil, fault.Input("no command given; use one of %s, or see 'jfa-pipe --help'", commandNames(app.Commands))
	}
	switch args[0] {
	case "-v", "--version", "version":
		return []string{"--version"}, nil
	case "-h", "--help", "help":
		if len(args) == 1 || isHelp(args[1]) || args[1] == "help" {
			return []string{"--help"}, nil
		}
		args = append(slices.Clone(args[1:]), "--help")
	}

	var path []string
	command := &cli.Command{Subcommands: app.Commands}
	for len(command.Subcommands) > 0 {
		if len(path) > 0 && len(args) > 0 && isHelp(args[0]) {
			return append(path, "--help"), nil
		}
		next := -1
		if len(args) > 0 {
			next = slices.IndexFunc(command.Subcommands, func(c *cli.Command) bool { return c.HasName(args[0]) })
		}
		if next < 0 && command.Action != nil {
			break
		}
		if next < 0 {
			return nil, unknownCommand(path, args, command.Subcommands)
		}
		command, path, args = command.Subcommands[next], append(path, args[0]), args[1:]
	}

	line := commandLine{command: command, name: strings.Join(path, " "), given: map[cli.Flag]bool{}}
	if err := line.parse(args); err != nil {
		return nil, err
	}
	if line.help {
		return append(path, "--help"), nil
	}
	if err := line.addEnvironment(getenv); err != nil {
		return nil, err
	}
	return slices.Concat(path, line.flags, []string{"--"}, line.inputs), nil
}

func isHelp(arg string) bool { return arg == "-h" || arg == "--help" }

func unknownCommand(path, args []string, known []*cli.Command) error {
	parent := strings.Join(append([]string{"jfa-pipe"}, path...), " ")
	if len(args) == 0 || strings.HasPrefix(args[0], "-") {
		return fault.Input("'%s' must be followed by one of %s", parent, commandNames(known))
	}
	return fault.Input("'%s' has no command %q; use one of %s", parent, args[0], commandNames(known))
}

func commandNames(commands []*cli.Command) string {
	names := make([]string, len(commands))
	for i, command := range commands {
		names[i] = command.Name
	}
	return strings.Join(names, ", ")
}

// commandLine is the arguments of one command, sorted into flags and inputs.
type commandLine struct {
	command *cli.Command
	name    string
	flags   []string // each as --name=value
	inputs  []string
	given   map[cli.Flag]bool
	help    bool
}

func (l *commandLine) parse(args []string) error {
	for len(args) > 0 {
		arg := args[0]
		args = args[1:]
		switch {
		case arg == "--":
			l.inputs = append(l.inputs, args...)
			return nil
		case isHelp(arg):
			l.help = true
			return nil
		case arg == "-" || !strings.HasPrefix(arg, "-"):
			l.inputs = append(l.inputs, arg)
			continue
		}
		f, value, hasValue := l.lookup(arg)
		switch {
		case f == nil:
			return l.unknownFlag(arg)
		case hasValue:
		case !takesValue(f):
			value = "true"
		case len(args) == 0 || l.isLongFlag(args[0]):
			return fault.Input("%s needs a value", arg)
		default:
			value, args = args[0], args[1:]
		}
		if err := l.add(f, value, dashed(f.Names()[0])); err != nil {
			return err
		}
	}
	return nil
}

// lookup reads --name, --name=value, --under_scored and -k5.
func (l *commandLine) lookup(arg string) (f cli.Flag, value string, hasValue bool) {
	body := strings.TrimPrefix(arg[1:], "-")
	name, value, hasValue := strings.Cut(body, "=")
	if f = l.find(strings.ReplaceAll(name, "_", "-")); f != nil {
		return f, value, hasValue
	}
	if arg[1] != '-' && len(body) > 1 && body[1] >= '0' && body[1] <= '9' {
		if f = l.find(body[:1]); f != nil && takesValue(f) {
			return f, body[1:], true
		}
	}
	return nil, "", false
}

func (l *commandLine) find(name string) cli.Flag {
	for _, f := range l.command.Flags {
		if slices.Contains(f.Names(), name) {
			return f
		}
	}
	return nil
}

// isLongFlag catches "--out $UNSET --tfidf", which would name a folder "--tfidf".
func (l *commandLine) isLongFlag(arg string) bool {
	if len(arg) < 2 || arg[0] != '-' {
		return false
	}
	f, _, _ := l.lookup(arg)
	return f != nil && (arg[1] == '-' || len(arg) == 2)
}

// The flag package would read 010, as date and seq -w print it, as octal.
var leadingZeros = regexp.MustCompile(`^([+-]?)0+([0-9])`)

// add checks value against the flag's type, so that an error can name its source.
func (l *commandLine) add(f cli.Flag, value, source string) error {
	name := f.Names()[0]
	trial := flag.NewFlagSet("", flag.ContinueOnError)
	trial.SetOutput(io.Discard)
	want := ""
	switch f.(type) {
	case *cli.BoolFlag:
		trial.Bool(name, false, "")
		want = "true or false"
	case *cli.IntFlag, *cli.Int64Flag:
		trial.Int64(name, 0, "")
		want = "a whole number"
	case *cli.UintFlag, *cli.Uint64Flag:
		trial.Uint64(name, 0, "")
		want = "a whole number, 0 or more"
	case *cli.Float64Flag:
		trial.Float64(name, 0, "")
		want = "a number"
	}
	if strings.HasPrefix(want, "a whole") {
		value = leadingZeros.ReplaceAllString(value, "$1$2")
	}
	if want != "" && trial.Set(name, value) != nil {
		return fault.Input("%s must be %s, not %q", source, want, value)
	}
	l.flags, l.given[f] = append(l.flags, "--"+name+"="+value), true
	return nil
}

// addEnvironment fills in the flags that the command line left out.
func (l *commandLine) addEnvironment(getenv func(string) string) error {
	for _, f := range l.command.Flags {
		for _, name := range f.Names() {
			variable := "JFA_" + strings.ToUpper(strings.ReplaceAll(name, "-", "_"))
			text := getenv(variable)
			if text == "" || l.given[f] {
				continue
			}
			values := []string{text}
			if list, ok := f.(cli.DocGenerationSliceFlag); ok && list.IsSliceFlag() {
				values = strings.Split(text, ",") // A variable cannot be repeated.
			}
			for _, value := range values {
				if err := l.add(f, value, variable); err != nil {
					return err
				}
			}
		}
		if required, ok := f.(cli.RequiredFlag); ok && required.IsRequired() && !l.given[f] {
			return fault.Input("%s needs %s; see 'jfa-pipe %s --help'", l.name, spellings(f), l.name)
		}
	}
	return nil
}

func (l *commandLine) unknownFlag(arg string) error {
	arg, _, _ = strings.Cut(arg, "=")
	const slips = 2
	guess, nearest := "", slips+1
	for _, f := range l.command.Flags {
		known := dashed(f.Names()[0])
		distance := smetrics.WagnerFischer(strings.ToLower(arg), known, 1, 1, 1)
		if strings.HasPrefix(known, arg) {
			distance = 0
		}
		if distance < nearest && len(arg) > len("--k") {
			guess, nearest = known, distance
		}
	}
	if guess != "" {
		return fault.Input("%s has no flag %s; did you mean %s?", l.name, arg, guess)
	}
	return fault.Input("%s has no flag %s; see 'jfa-pipe %s --help'", l.name, arg, l.name)
}

func takesValue(f cli.Flag) bool {
	documented, ok := f.(cli.DocGenerationFlag)
	return ok && documented.TakesValue()
}

func dashed(name string) string {
	if len(name) == 1 {
		return "-" + name
	}
	return "--" + name
}

func spellings(f cli.Flag) string { return strings.Join(dashedNames(f), " or ") }

func dashedNames(f cli.Flag) []string {
	var names []string
	for _, name := range f.Names() {
		names = append(names, dashed(name))
	}
	return names
}
