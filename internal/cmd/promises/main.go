// Promises records what a release offers, so that the tests can hold later versions to it.
// Run it in the repository's root, with the name of the newest release and the folder of its source:
//
//	go run ./internal/cmd/promises RELEASE FOLDER
package main

import (
	"context"
	"errors"
	"fmt"
	"go/constant"
	"go/types"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"lqtui/internal/released"
)

const factsFile = "testdata/released/command-line.txt"

func main() {
	if len(os.Args) != 3 {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/cmd/promises RELEASE FOLDER, "+
			"where RELEASE names the newest release and FOLDER holds its source")
		os.Exit(2)
	}
	if err := record(os.Args[1], os.Args[2]); err != nil {
		fmt.Fprintln(os.Stderr, "promises:", err)
		os.Exit(1)
	}
}

func record(release, tree string) error {
	library, err := loadLibrary(tree)
	if err != nil {
		return err
	}
	if err := recordLibrary(release, library); err != nil {
		return err
	}
	if err := checkKeysAreTried(library); err != nil {
		return err
	}
	return recordCommandLine(tree)
}

// recordLibrary gives the release a file of its own, so that those of earlier releases stay as they are.
func recordLibrary(release string, library []*types.Package) error {
	source, err := assertions(library)
	if err != nil {
		return err
	}
	return os.WriteFile("internal/released/api_"+release+"_test.go", source, 0o644)
}

// recordCommandLine adds the release's facts to those of earlier releases.
func recordCommandLine(tree string) error {
	earlier, err := os.ReadFile(factsFile)
	if err != nil {
		return err
	}
	facts, err := survey(tree)
	if err != nil {
		return err
	}
	facts = append(facts, strings.Split(strings.TrimSpace(string(earlier)), "\n")...)
	slices.Sort(facts)
	return os.WriteFile(factsFile, []byte(strings.Join(slices.Compact(facts), "\n")+"\n"), 0o644)
}

// checkKeysAreTried requires the survey to try each constant of the type problem.Key.
func checkKeysAreTried(library []*types.Package) error {
	var missing []error
	for _, pkg := range library {
		for _, name := range pkg.Scope().Names() {
			c, ok := pkg.Scope().Lookup(name).(*types.Const)
			if !ok || c.Type().String() != "lqtui/sessions/problem.Key" {
				continue
			}
			key := constant.StringVal(c.Val())
			if !released.Tries(key) {
				missing = append(missing, fmt.Errorf("add a setting of %s to internal/released/probes.go", key))
			}
		}
	}
	return errors.Join(missing...)
}

// survey builds the release's binary, and lists what it offers.
func survey(tree string) ([]string, error) {
	folder, err := os.MkdirTemp("", "lqtui-promises")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(folder)
	binary := filepath.Join(folder, "lqtui")
	if _, err := goCommand(tree, "build", "-buildvcs=false", "-o", binary, "./cmd/lqtui"); err != nil {
		return nil, err
	}
	return released.Survey(context.Background(), binary, folder)
}

func goCommand(tree string, args ...string) (string, error) {
	c := exec.Command("go", args...)
	c.Dir = tree
	c.Stderr = os.Stderr
	output, err := c.Output()
	if err != nil {
		return "", fmt.Errorf("go %s in %s: %w", args[0], tree, err)
	}
	return string(output), nil
}
