package logs

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"lqtui/internal/ndarray"
)

// countdown is a context that ends once it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	c.left--
	if c.left < 0 {
		return context.Canceled
	}
	return nil
}

// shuffledTable has a row for each step, out of order. The last step lacks its last cell if open is set.
func shuffledTable(header string, steps int, open bool) string {
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range steps {
		k, last := i*7919%steps, "2"
		if open && k == steps-1 {
			last = ""
		}
		fmt.Fprintf(&text, "%d,0.5,%s\n", k, last)
	}
	return text.String()
}

func TestGuessingColumnsCanBeCancelled(t *testing.T) {
	log := open(t, save(t, "a.csv", shuffledTable("k,level,pump", 5000, true)))
	whole := &countdown{t.Context(), 1 << 30}
	if _, inputs := log.GuessContext(whole); len(inputs) != 1 {
		t.Fatalf("the inputs are %q", inputs)
	}
	asked := 1<<30 - whole.left
	for _, left := range []int{0, asked / 2, asked - 1} {
		if states, _ := log.GuessContext(&countdown{t.Context(), left}); states != nil {
			t.Errorf("cancelled after %d of %d checks, it went on to guess %q", left, asked, states)
		}
	}
	if _, err := log.Select(&countdown{t.Context(), asked / 2}, Selection{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled guess gives %v", err)
	}
}

func TestReadingASheetCanBeCancelled(t *testing.T) {
	book := bookOf(t, sheetOf(shuffledTable("k,x1,u1", 5000, true), ""), "", "")
	// The other parts take a few reads each, and the sheet about seventy.
	ctx := &countdown{t.Context(), 40}
	_, err := parse(ctx, "a.xlsx", []byte(book), &ndarray.Budget{})
	equal(t, err, context.Canceled)
}

func TestSortingAPlantTableCanBeCancelled(t *testing.T) {
	const steps = 5000
	path := plantFile(t, shuffledTable("k,A11,B11", steps, false))
	whole := &countdown{t.Context(), 1 << 30}
	if _, err := ReadPlant(whole, path, ""); err != nil {
		t.Fatal(err)
	}
	// The last checks are one for each step, and those of the sorting come just before them.
	asked := 1<<30 - whole.left
	for _, left := range []int{asked - steps - 2, asked - 1} {
		if _, err := ReadPlant(&countdown{t.Context(), left}, path, ""); !errors.Is(err, context.Canceled) {
			t.Errorf("cancelled after %d of %d checks, it gives %v", left, asked, err)
		}
	}
}
