// Package released holds lqtui to what it has released.
//
// [Survey] lists what a binary offers to scripts, one fact to a line. The released binary's list is
// committed, and a test in cmd/lqtui requires every line of it from today's binary. The generated
// files api_RELEASE_test.go do the same for the library: they compile only while every released
// declaration does. The command internal/cmd/promises writes both kinds from a release's source.
package released

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"time"
)

// commandTimeout ends a command that hangs. Each takes milliseconds.
const commandTimeout = time.Minute

type survey struct {
	binary, folder string
	facts          map[string]bool
	err            error
}

// Survey runs a binary in an empty folder, and lists in order its subcommands, flags, exit codes,
// JSON keys and problem keys.
func Survey(ctx context.Context, binary, folder string) ([]string, error) {
	for name, text := range inputFiles {
		err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o755) // one is a script
		if err != nil {
			return nil, err
		}
	}
	s := &survey{binary: binary, folder: folder, facts: map[string]bool{}}
	s.readHelp(ctx, nil)
	for _, line := range commandLines {
		s.tryCommand(ctx, line)
	}
	for _, group := range settingGroups {
		s.trySettings(ctx, group)
	}
	return slices.Sorted(maps.Keys(s.facts)), s.err
}

func (s *survey) note(format string, args ...any) { s.facts[fmt.Sprintf(format, args...)] = true }

func (s *survey) run(ctx context.Context, args ...string) (stdout []byte, exitCode int) {
	ctx, cancel := context.WithTimeout(ctx, commandTimeout)
	defer cancel()
	c := exec.CommandContext(ctx, s.binary, args...)
	c.Dir = s.folder
	c.Env = append(os.Environ(), "HOME="+s.folder, "XDG_STATE_HOME="+filepath.Join(s.folder, "state"))
	stdout, err := c.Output()
	if c.ProcessState == nil {
		s.err = errors.Join(s.err, err)
	}
	return stdout, c.ProcessState.ExitCode()
}

var (
	subcommandList = regexp.MustCompile(`Available Commands:\n((?:  .*\n)+)`)
	// flagLine matches the short form, the long form, and the name of the value.
	flagLine = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)
)

// readHelp notes the flags of a command, and of all the commands under it.
func (s *survey) readHelp(ctx context.Context, path []string) {
	help, _ := s.run(ctx, slices.Concat(path, []string{"--help"})...)
	name := strings.Join(slices.Concat([]string{"lqtui"}, path), " ")
	s.note("command %s", name)
	for _, flag := range flagLine.FindAllStringSubmatch(string(help), -1) {
		short, long := flag[1], flag[2]
		if flag[3] != "" {
			long += " VALUE"
		}
		s.note("flag %s %s", name, long)
		if short != "" {
			s.note("flag %s %s is %s", name, short, long)
		}
	}
	list := subcommandList.FindSubmatch(help)
	if list == nil {
		return
	}
	for line := range strings.Lines(string(list[1])) {
		s.readHelp(ctx, slices.Concat(path, strings.Fields(line)[:1]))
	}
}

// tryCommand notes a command line's exit code, and the keys of the JSON that it prints or exports.
func (s *survey) tryCommand(ctx context.Context, line string) {
	args := strings.Fields(line)
	output, exitCode := s.run(ctx, args...)
	s.note("exit %d from lqtui %s", exitCode, line)
	if slices.Contains(args, exportedJSON) {
		output, _ = os.ReadFile(filepath.Join(s.folder, exportedJSON)) // no file gives no keys
	} else if !slices.Contains(args, "--json") {
		return
	}
	if args[0] == "compare" {
		s.err = errors.Join(s.err, os.WriteFile(filepath.Join(s.folder, lastComparison), output, 0o644))
	}
	kind := args[0]
	if slices.Contains(args, "--fit") {
		kind += " --fit"
	}
	var document any
	if json.NewDecoder(bytes.NewReader(output)).Decode(&document) == nil {
		s.noteKeys("json "+kind+" ", document)
	}
}

// noteKeys notes the path and the type of everything in a JSON value.
func (s *survey) noteKeys(path string, value any) {
	switch value := value.(type) {
	case map[string]any:
		for key, member := range value {
			s.noteKeys(path+"."+key, member)
		}
	case []any:
		s.note("%s list", path)
		for _, item := range value {
			s.noteKeys(path+"[]", item)
		}
	case float64:
		s.note("%s number", path)
	case string:
		s.note("%s string", path)
	case bool:
		s.note("%s boolean", path)
	case nil:
		// Null has no type. The command lines give every key a value at least once.
	}
}

// trySettings notes that each setting is accepted, and whether it has an effect: a key that is
// read and then ignored has stopped working too.
func (s *survey) trySettings(ctx context.Context, group settingGroup) {
	command := strings.Fields(group.command)
	before, _ := s.run(ctx, command...)
	again, _ := s.run(ctx, command...)
	if !sameResult(before, again) {
		s.err = errors.Join(s.err,
			fmt.Errorf("lqtui %s varies from run to run, which hides what a key does", group.command))
	}
	for _, setting := range group.settings {
		after, exitCode := s.run(ctx, slices.Concat(command, []string{"--set", setting})...)
		s.note("key %s: exit %d from lqtui %s", setting, exitCode, group.command)
		if !sameResult(before, after) {
			s.note("key %s: changes the result of lqtui %s", setting, group.command)
		}
	}
}

// sameResult compares two outputs, apart from the time taken.
func sameResult(a, b []byte) bool {
	var first, second map[string]any
	if json.Unmarshal(a, &first) != nil || json.Unmarshal(b, &second) != nil {
		return bytes.Equal(a, b)
	}
	delete(first, "solve_seconds")
	delete(second, "solve_seconds")
	return reflect.DeepEqual(first, second)
}
